"""A backup is one SQLite file: a consistent copy of the store, which may be taken while the service runs."""

import os
import sqlite3
import tempfile
import time
from contextlib import closing
from pathlib import Path

from alerts.storage.schema import APPLICATION_ID, MIGRATIONS
from alerts.storage.store import Store
from processors.errors import ConfigError, InputError
from stream.service.state import owning_state


def write_backup(state: Path, target: Path, replace: bool = False) -> None:
    """The target appears whole or not at all, readable by its owner alone: subscriptions hold secrets.

    Without `replace`, only an earlier backup is overwritten.
    """
    with Store(state, create=False) as store:
        if target.is_dir() or target.resolve() == store.path.resolve():
            raise ConfigError(f"{target} cannot take the backup; name a new file")
        if target.exists() and not replace and not _is_replaceable(target):
            raise ConfigError(f"{target} exists and is no backup; name a new file, or pass --replace")
        target.parent.mkdir(parents=True, exist_ok=True)
        handle, name = tempfile.mkstemp(dir=target.parent, prefix=f".{target.name}.")
        os.close(handle)
        try:
            store.copy_to(Path(name))
            Path(name).replace(target)
        finally:
            Path(name).unlink(missing_ok=True)


def restore_backup(source: Path, state: Path, *, replace: bool) -> None:
    _require_sound(source)
    with owning_state(state) as store:
        if not replace and (store.last_position() or store.count_records("")):
            raise ConfigError(f"{state} already holds state; pass --replace to overwrite it")
        # Clients may hold positions from after the backup. Going on from the clock passes them all.
        store.replace_with(source, next_position=time.time_ns() // 1_000_000)


def _is_replaceable(path: Path) -> bool:
    """By SQLite's header: ours, and without the write-ahead log that a live state has."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        header = file.read(72)
    return not header or (header[18:19] == b"\1" and int.from_bytes(header[68:]) == APPLICATION_ID)


def _require_sound(source: Path) -> None:
    if not source.is_file():
        raise InputError(source, "no such file")
    try:
        with closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True)) as db:
            owner, version = db.execute("SELECT * FROM pragma_application_id, pragma_user_version").fetchone()
            (verdict,) = db.execute("PRAGMA quick_check(1)").fetchone()
    except sqlite3.Error as error:
        raise InputError(source, f"is not a whole Emberwatch backup: {error}") from error
    if owner != APPLICATION_ID:
        raise InputError(source, "is not an Emberwatch backup")
    if version > len(MIGRATIONS):
        raise InputError(source, f"has format {version}, from a newer Emberwatch; upgrade")
    if verdict != "ok":
        raise InputError(source, f"is damaged: {verdict}")
