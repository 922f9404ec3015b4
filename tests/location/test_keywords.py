import pandas as pd
import pytest

from seisnb.location import Relocation, relocate, synthetic_bulletin
from seisnb_widgets import BootstrapExplorer

TABLES = synthetic_bulletin(events=30)[:3]


def test_the_newer_names_do_what_the_older_do_and_trials_open_in_the_explorer():
    found = Relocation(*TABLES, samples=40, step_fraction=0.7)
    pd.testing.assert_frame_equal(found.events, relocate(*TABLES, trials=40, damping=0.7))
    trials = found.trials(found.events["semi_major"].idxmin())
    assert trials.sizes["sample"] == 40
    assert BootstrapExplorer(trials).result.index.tolist() == ["east", "north", "time"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"samples": 40, "trials": 30}, "Pass only samples"),
        ({"step_fraction": 1, "damping": 0.7}, "Pass only step_fraction"),
        ({"samples": 5}, "samples must be a whole number, 20 or more"),
        ({"trials": 5}, "trials must be a whole number, 20 or more"),
    ],
)
def test_wrong_keywords_are_named(options, words):
    with pytest.raises(ValueError, match=words):
        relocate(*TABLES, **options)
