import pytest

from scripts.browser import find_chromium, running_lab


@pytest.fixture(scope="session")
def lab(tmp_path_factory, unavailable):
    """One JupyterLab and one browser for the whole run."""
    chromium = find_chromium()
    if chromium is None:
        unavailable("needs Chromium: install it, or set SEISNB_CHROMIUM")
    with running_lab(tmp_path_factory.mktemp("lab"), chromium) as running:
        yield running


@pytest.fixture(scope="session")
def _shared_notebook(lab):
    with lab.notebook() as notebook:
        yield notebook


@pytest.fixture
def notebook(_shared_notebook, tmp_path):
    """The run's one open notebook, with its kernel working in this test's ``tmp_path``."""
    _shared_notebook.page_errors.clear()
    _shared_notebook.evaluate(f"__import__('os').chdir({str(tmp_path)!r})")
    yield _shared_notebook
    assert _shared_notebook.page_errors == []
