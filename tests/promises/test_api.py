import json
import subprocess
import sys

import pytest

from scripts import public_api, record_api

RELEASED = json.loads(record_api.RECORD.read_text())


def test_every_recorded_call_still_works():
    assert public_api.broken_promises(RELEASED, public_api.listing()) == []


def test_nothing_is_public_without_being_recorded():
    assert public_api.listing() == RELEASED, "If the addition is meant, run `make api`."


def test_the_reference_matches_the_docstrings():
    stored = {p.name: p.read_text(encoding="utf-8") for p in record_api.REFERENCE.glob("*.md")}
    assert stored == record_api.reference_pages(), "Run `make api`."


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        (["waves", "band=1", "*", "order=4"], True),
        (["waves", "band=1", "taper=0", "*", "seed=0", "order=4"], True),
        (["waves=None", "band=1", "order=4"], True),
        (["waves", "taper=0", "band=1", "*", "order=4"], False),
        (["waves", "*", "band=1", "order=4"], False),
        (["records", "band=1", "*", "order=4"], False),
        (["waves", "band=2", "*", "order=4"], False),
        (["waves", "band", "*", "order=4"], False),
        (["waves", "band=1"], False),
        (["waves", "band=1", "*", "order=4", "seed"], False),
        (None, False),
    ],
)
def test_what_counts_as_a_break(now, is_kept):
    released = {"f": ["waves", "band=1", "*", "order=4"]}
    assert (public_api.broken_promises(released, {"f": now}) == []) == is_kept
    assert public_api.broken_promises(released, {}) == ["f is gone"]


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, seisnb; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "obspy", "matplotlib", "xarray"} & set(loaded)
