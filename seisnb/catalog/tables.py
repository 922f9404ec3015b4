"""Small published tables, which ship in ``data_catalog/tables``."""

import pandas as pd

from seisnb.catalog.entries import catalog_folder


def table(name: str) -> pd.DataFrame:
    """A published table. ``attrs["description"]`` gives its source and its units."""
    paths = {path.stem: path for path in sorted((catalog_folder() / "tables").glob("*.csv"))}
    if name not in paths:
        raise ValueError(f"There is no table {name!r}; choose from {', '.join(paths)}.")
    lines = paths[name].read_text("utf-8").splitlines()
    notes = [line.removeprefix("#").strip() for line in lines if line.startswith("#")]
    found = pd.read_csv(paths[name], skiprows=len(notes), index_col=0)
    found.attrs["description"] = " ".join(notes)
    return found
