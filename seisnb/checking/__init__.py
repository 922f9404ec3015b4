"""Private: the check of an archive, behind `Archive.check` and ``seisnb check``."""

from seisnb.checking.archive import check_archive

__all__ = ["check_archive"]
