from pathlib import Path

import yaml

import seisnb as sn


def test_the_citation_file_credits_every_data_set():
    citation = yaml.safe_load((Path(__file__).parents[2] / "CITATION.cff").read_bytes())
    credited = {
        entry["title"].partition(":")[0]: entry["authors"][0]["name"]
        for entry in citation["references"]
        if entry["type"] == "data"
    }
    assert credited == sn.catalog.data_sets()["credit"].to_dict()
    assert citation["version"] == sn.__version__
