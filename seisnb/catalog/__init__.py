__all__: list[str] = []

from seisnb.catalog.files import available, data_sets, fetch, folder
from seisnb.catalog.tables import table
from seisnb.catalog.waveforms import open_archive, open_waveforms

__all__ = ["available", "data_sets", "fetch", "folder", "open_archive", "open_waveforms", "table"]
