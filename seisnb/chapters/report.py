"""An executed notebook as one HTML file that needs no network, scripts or kernel."""

import logging
from html import escape
from typing import Any

from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments.formatters import HtmlFormatter

_STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1, h2, h3 { line-height: 1.2; margin-top: 1.8em; }
img { max-width: 100%; height: auto; }
pre, code { font: 13px/1.45 ui-monospace, monospace; }
pre { overflow-x: auto; }
.input_area { background: #f6f7f9; border-left: 3px solid #d5d9e0;
              padding: 1px 12px; margin: 1em 0; }
.output_area { overflow-x: auto; margin: .6em 0; }
.output_stream pre { white-space: pre-wrap; }
.output_stderr, .output_error { background: #fdeeee; padding: 1px 12px; }
table { border-collapse: collapse; border: 0; font-size: 14px; }
th, td { border: 0; border-bottom: 1px solid #e2e4e8; padding: .3em .7em; vertical-align: top; }
.dataframe td { text-align: right; }
math[display=block] { margin: 1em 0; }
small, footer { color: #666; }
footer { margin-top: 3em; font-size: 13px; }
"""


class _MathRenderer(IPythonRenderer):
    """Browsers draw MathML themselves, while MathJax would have to be fetched."""

    def inline_math(self, body: str) -> str:
        return str(convert(body))

    def block_math(self, body: str) -> str:
        return str(convert(body, display="block"))

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(f"\\begin{{{name}}}{body}\\end{{{name}}}")


def _markdown(source: str) -> str:
    renderer = _MathRenderer(escape=False, exclude_anchor_links=True)
    return str(MarkdownWithMath(renderer=renderer).render(source))


def render(notebook: Any, title: str, footer: str) -> str:
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        filters={"markdown2html": _markdown},
    )
    exporter.log.setLevel(logging.ERROR)
    body, _ = exporter.from_notebook_node(notebook)
    style = _STYLE + HtmlFormatter().get_style_defs(".input_area .highlight")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{style}</style></head>"
        f"<body>{body}<footer>{escape(footer)}</footer></body></html>\n"
    )


def show_widgets_as_figures() -> None:
    """In the runner's kernel, display each widget that has a ``figure()`` as that picture."""
    from IPython import get_ipython
    from IPython.display import display

    def show(widget: Any) -> None:
        if not callable(getattr(widget, "figure", None)):
            raise NotImplementedError  # IPython's signal to try the usual formats
        display(widget.figure())

    shell: Any = get_ipython()
    formatter = shell.display_formatter.ipython_display_formatter
    formatter.for_type_by_name("ipywidgets.widgets.widget", "Widget", show)
