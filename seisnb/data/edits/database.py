"""The SQLite file behind `Edits`: its format, and transactions on it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"SNBE", "big")
_LOCK_WAIT = 20.0  # s

# Times are seconds after ``origin``, which is in ns since 1970 UTC, or NULL for simulations.
# A pick with no time strikes out a pick that came from elsewhere.
VALUE_COLUMNS = {
    "picks": {"time": "REAL", "origin": "INTEGER", "component": "TEXT"},
    "windows": {"start": "REAL NOT NULL", "stop": "REAL NOT NULL", "origin": "INTEGER"},
    "flags": {"value": "TEXT NOT NULL"},
}


@contextmanager
def transaction(path: Path, *, write: bool) -> Iterator[sqlite3.Connection]:
    """One atomic transaction. A write is on disk when the block ends.

    Nothing stays open between transactions, so threads and other kernels can share the file.
    The rollback journal is kept in place of WAL, which is unsafe on network file systems.
    """
    # Reading must not create the file; an empty database in memory stands in for it.
    target = path if write or path.exists() else ":memory:"
    try:
        if write:
            path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(target, timeout=_LOCK_WAIT, isolation_level=None)) as db:
            db.execute("PRAGMA synchronous = EXTRA")
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            if _is_blank(db, path):
                _create(db, temporary=not write)
            yield db
            db.execute("COMMIT")
    except (sqlite3.OperationalError, OSError) as error:
        raise OSError(
            f"Could not {'save to' if write else 'read'} {path}: {error}. Nothing in it has "
            "changed. Check that it is a file in a writable folder, that the disk has room, and "
            "that no other program holds it locked."
        ) from error
    except sqlite3.DatabaseError as error:
        raise ValueError(
            f"{path} is not a usable file of edits ({error}). Choose another path."
        ) from error


def _is_blank(db: sqlite3.Connection, path: Path) -> bool:
    (application,) = db.execute("PRAGMA application_id").fetchone()
    (version,) = db.execute("PRAGMA user_version").fetchone()
    if application != _APPLICATION_ID:
        if db.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise ValueError(f"{path} is another program's database. Choose another path.")
        return True
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, and this seisnb reads up to "
            f"{FORMAT_VERSION}. Upgrade seisnb to open it."
        )
    return False


def _create(db: sqlite3.Connection, temporary: bool) -> None:
    for table, columns in VALUE_COLUMNS.items():
        values = ", ".join(f"{name} {kind}" for name, kind in columns.items())
        db.execute(
            f"CREATE {'TEMP ' * temporary}TABLE {table} (event TEXT NOT NULL, "
            f"station TEXT NOT NULL, name TEXT NOT NULL, {values}, "
            "PRIMARY KEY (event, station, name)) WITHOUT ROWID"
        )
    if not temporary:
        db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
