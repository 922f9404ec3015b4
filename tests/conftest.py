import os
import signal
from pathlib import Path

import pytest


def _skip_or_fail(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason} (this test may not skip in CI)", pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def unavailable():
    """Call with a reason: skips on a user's machine, and fails in CI."""
    return _skip_or_fail


@pytest.fixture(scope="session")
def mirror():
    """The folder that holds data/ and reference/."""
    folder = os.environ.get("SEISNB_DATA_DIR")
    if not folder or not (Path(folder) / "data").is_dir():
        _skip_or_fail("needs the data mirror: set SEISNB_DATA_DIR")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    """Keeps the indexes of test archives out of the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEISNB_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _interrupts_arrive():
    """A shell starts background jobs with SIGINT ignored, and the tests of Ctrl-C need it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
