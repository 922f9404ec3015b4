import json

import numpy as np
import pytest

from seisnb import read_events
from seisnb.chapters import Chapter, Claims

COMMON = {"source": "Table 1", "evidence": "analytic"}


@pytest.mark.parametrize(
    ("published", "computed", "tolerance", "verdict"),
    [
        (10, 10.4, 0.5, "agrees"),
        (10, 10.6, 0.5, "differs"),
        (-200, -209, "5%", "agrees"),
        (-200, -211, "5%", "differs"),
        ([1, 2], [1, 2.2], 0.1, "differs"),
        (1, [1, np.nan], 0.1, "untested"),
        (1, [5, np.nan], 0.1, "differs"),
        (1, [], 0.1, "untested"),
        (1, np.inf, 0.1, "differs"),
    ],
)
def test_the_verdict_is_computed(published, computed, tolerance, verdict):
    claims = Claims()
    claims.compare("x", published=published, computed=computed, tolerance=tolerance, **COMMON)
    [claim] = json.loads(json.dumps(claims.to_list(), allow_nan=False))
    assert claim["verdict"] == verdict
    assert " ".join(claim) == "statement source published computed tolerance evidence verdict note"


def test_bounds_are_strict_and_a_rerun_replaces_its_claim():
    claims = Claims()
    claims.bound("x", computed=np.float32(1.5), above=1, below=2, **COMMON)
    assert claims.to_list()[0]["verdict"] == "agrees"
    claims.bound("x", computed=1, above=1, **COMMON)
    assert [(c["published"], c["verdict"]) for c in claims.to_list()] == [("> 1", "differs")]


def test_unknown_evidence_and_sizes_list_the_choices():
    with pytest.raises(ValueError, match="analytic, simulation, observed, stand-in"):
        Claims().untested("x", source="s", evidence="hearsay", note="")
    with pytest.raises(ValueError, match="demo, full"):
        Chapter("x", size="huge")


def test_a_step_says_what_it_lacks_and_the_others_go_on(tmp_path, capsys):
    chapter = Chapter("example")
    with chapter.step("Events"):
        read_events(tmp_path / "absent.csv")
    with chapter.step("Map"):
        chapter.needs("Events")
    with chapter.step("Other"):
        pass
    assert "absent.csv" in chapter.steps["Events"]
    assert chapter.steps["Map"] == "It needs the step 'Events'."
    assert chapter.steps["Other"] == "done"
    assert "Map was not done." in capsys.readouterr().out

    with pytest.raises(KeyError), chapter.step("Other"):
        raise KeyError("a defect is not hidden")
    assert chapter.steps["Other"] == "It did not finish."
