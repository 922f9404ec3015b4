"""Write docs/claims.md and the gallery's figures: ``python -m scripts.publish_claims REPORTS``.

REPORTS is the folder that ``seisnb run all --size full --out REPORTS`` wrote.
"""

import base64
import io
import json
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from PIL import Image

from seisnb.chapters import available
from seisnb.chapters.claims import shown

DOCS = Path(__file__).resolve().parents[1] / "docs"
_VERDICTS = ("agrees", "differs", "untested")
_FIGURE_WIDTH = 800  # pixels
# The gallery says which of a report's figures it shows: ![...](gallery/NAME.png "Figure 3")
_CHOSEN = re.compile(r'\(gallery/([\w-]+)\.png "Figure (\d+)"\)')
_INTRODUCTION = """# Claims

Every claim of every chapter, at full size and with the observed sets. `scripts/publish_claims.py`
writes this page from the runs' claims files; [chapters](chapters.md#claims) explains the columns.
A `stand-in` shows that a method recovers the study's numbers, and says nothing about the Earth.

| Chapter | Agree | Differ | Untested |
|---|---|---|---|"""


def _cell(value: Any) -> str:
    return re.sub(r"([|*_])", r"\\\1", " ".join(shown(value).split())).replace("&#x27;", "'")


def _row(claim: dict[str, Any]) -> str:
    if claim["verdict"] == "differs" and not claim["note"]:
        sys.exit(f"{claim['statement']!r} differs, and no note explains why.")
    detail = " ".join(
        _cell(claim[key]).rstrip(".") + "." for key in ("source", "note") if claim[key]
    )
    is_bound = isinstance(claim["published"], str)
    cells = [
        f"{_cell(claim['statement'])}<br><sub>{detail}</sub>",
        *(_cell(claim[key]) for key in ("published", "computed")),
        "–" if is_bound else _cell(claim["tolerance"]),
        claim["evidence"],
        "**differs**" if claim["verdict"] == "differs" else claim["verdict"],
    ]
    return f"| {' | '.join(cells)} |"


def claims_page(chapters: dict[str, list[dict[str, Any]]]) -> str:
    summary, sections = [_INTRODUCTION], []
    for name, claims in chapters.items():
        counts = Counter(claim["verdict"] for claim in claims)
        summary.append(f"| [{name}](#{name}) | {' | '.join(str(counts[v]) for v in _VERDICTS)} |")
        sections += [
            f"\n## {name}\n",
            "| Statement | Published | Computed | Tolerance | Evidence | Verdict |",
            "|---|---|---|---|---|---|",
            *map(_row, claims),
        ]
    return "\n".join(summary + sections) + "\n"


def save_figure(report: str, number: int, path: Path) -> None:
    encoded = re.findall(r'data:image/png;base64,([^"]+)"', report)[number - 1]
    image = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB")
    image.thumbnail((_FIGURE_WIDTH, 2 * _FIGURE_WIDTH), Image.Resampling.LANCZOS)
    path.parent.mkdir(exist_ok=True)
    image.quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def main(folder: Path) -> None:
    reports, claims = {}, {}
    for name in available():
        if not (folder / name / "claims.json").exists():
            sys.exit(f"{folder} has no finished run of {name}.")
        reports[name] = (folder / name / "report.html").read_text(encoding="utf-8")
        if "full size, run in" not in reports[name].rpartition("<footer>")[2]:
            sys.exit(f"{name} was not run with --size full.")
        claims[name] = json.loads((folder / name / "claims.json").read_text())
    (DOCS / "claims.md").write_text(claims_page(claims), encoding="utf-8")
    for name, number in _CHOSEN.findall((DOCS / "gallery.md").read_text(encoding="utf-8")):
        save_figure(reports[name], int(number), DOCS / "gallery" / f"{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
