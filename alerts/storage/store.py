"""The SQLite file: the alert log, keyed records and the overpasses seen.

It is the durable state of the embedded engine, and a cluster worker's copy of what Kafka holds.
"""

from __future__ import annotations

import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from alerts.alert import Alert, Kind
from alerts.storage.records import Changes
from alerts.storage.schema import APPLICATION_ID, MIGRATIONS
from processors.detections import Source
from processors.errors import ConfigError
from processors.overpass import Overpass

FILE_NAME = "emberwatch.db"
LOCK_WAIT_S = 5.0
MAX_POSITION = 2**63 - 1


class StoreError(OSError):
    """The store could not be read or written. Nothing of the failed write was kept, so it can be retried."""


@dataclass(frozen=True)
class AlertFilter:
    """An empty set lets everything pass. Region names match whatever their letter case."""

    regions: frozenset[str] = frozenset()
    sources: frozenset[Source] = frozenset()
    kinds: frozenset[Kind] = frozenset()
    fire_id: str | None = None
    since: float | None = None  # observation times; `until` is excluded
    until: float | None = None
    with_stale: bool = True


EVERY_ALERT = AlertFilter()


@dataclass(frozen=True)
class Logged:
    """An alert's GeoJSON, and its place in the log."""

    position: int
    body: bytes

    @property
    def alert(self) -> Alert:
        return Alert.from_json(self.body)


Listener = Callable[[Sequence[Logged], Changes], None]


class Store:
    """Safe to share between threads. Reads never wait for a write."""

    def __init__(self, folder: Path, *, create: bool = True) -> None:
        self.path = folder / FILE_NAME
        if not create and not self.path.is_file():
            raise ConfigError(
                f"{folder} holds no Emberwatch state; pass the --state folder of a run or replay"
            )
        self._local = threading.local()
        self._connections: list[sqlite3.Connection] = []
        self._users = 0
        self._closed = False
        self._idle = threading.Condition()
        self._write_lock = threading.Lock()
        self._listeners: list[Listener] = []
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # Subscriptions hold secrets. SQLite gives its side files the same mode.
            if not self.path.exists():
                self.path.touch(mode=0o600)
        except OSError as error:
            raise ConfigError(f"cannot keep state in {folder}: {error.strerror}") from error
        self._migrate()

    def __enter__(self) -> Store:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Waits for the calls under way: a cancelled task's thread runs on. Later ones raise StoreError."""
        with self._idle:
            self._closed = True
            self._idle.wait_for(lambda: not self._users)
            while self._connections:
                self._connections.pop().close()

    @contextmanager
    def listening(self, listener: Listener) -> Iterator[None]:
        """Call `listener` after each commit through this object, on the thread that made it."""
        self._listeners = [*self._listeners, listener]
        try:
            yield
        finally:
            self._listeners = [other for other in self._listeners if other is not listener]

    def commit(
        self,
        changes: Changes,
        alerts: Sequence[Alert] = (),
        overpasses: Sequence[Overpass] = (),
        *,
        positions: Sequence[int] | None = None,
    ) -> list[Logged]:
        """Write all of it or none. An alert whose id is already logged is passed over.

        `positions` places the alerts where another log, such as a Kafka topic, has them.
        """
        packed = [(overpass.id, overpass.observed_at, overpass.to_bytes()) for overpass in overpasses]
        places: Sequence[int | None] = positions or [None] * len(alerts)
        with self._writing() as db:
            appended = [_append(db, alert, place) for alert, place in zip(alerts, places, strict=True)]
            db.executemany(
                "REPLACE INTO records VALUES (?, ?)", [c for c in changes.items() if c[1] is not None]
            )
            db.executemany(
                "DELETE FROM records WHERE key = ?", [(k,) for k, v in changes.items() if v is None]
            )
            db.executemany(
                "INSERT INTO overpasses SELECT ?1, ?2, ?3 WHERE NOT EXISTS"
                " (SELECT 1 FROM overpasses WHERE observed_at = ?2 AND id = ?1 AND body = ?3)",
                packed,
            )
        logged = [entry for entry in appended if entry]
        for listener in self._listeners:
            listener(logged, changes)
        return logged

    def record(self, key: str) -> bytes | None:
        rows = self._read("SELECT value FROM records WHERE key = ?", key)
        return rows[0][0] if rows else None

    def records(self, prefix: str, limit: int = -1) -> dict[str, bytes]:
        """The records whose keys start with `prefix`, in the order of their keys."""
        query = "SELECT key, value FROM records WHERE key >= ? AND key < ? ORDER BY key LIMIT ?"
        return dict(self._read(query, prefix, prefix + "\U0010ffff", limit))

    def count_records(self, prefix: str) -> int:
        query = "SELECT count(*) FROM records WHERE key >= ? AND key < ?"
        return int(self._read(query, prefix, prefix + "\U0010ffff")[0][0])

    def alert(self, alert_id: str) -> Logged | None:
        rows = self._read("SELECT position, body FROM alerts WHERE id = ?", alert_id)
        return Logged(*rows[0]) if rows else None

    def alerts_after(self, position: int, wanted: AlertFilter = EVERY_ALERT, limit: int = -1) -> list[Logged]:
        """The first alerts past a position, oldest first."""
        return self._select("position > ?", position, wanted, "ASC", limit)

    def latest_alerts(
        self, wanted: AlertFilter = EVERY_ALERT, limit: int = -1, before: int = MAX_POSITION
    ) -> list[Logged]:
        """The last alerts short of a position, oldest first."""
        return self._select("position < ?", before, wanted, "DESC", limit)[::-1]

    def last_position(self) -> int:
        rows = self._read("SELECT seq FROM sqlite_sequence WHERE name = 'alerts'")
        return rows[0][0] if rows else 0

    def overpasses(self, since: float = float("-inf"), until: float = float("inf")) -> Iterator[Overpass]:
        """In observation order. Versions of one overpass follow each other, the newest last."""
        query = (
            "SELECT rowid FROM overpasses WHERE observed_at >= ? AND observed_at < ?"
            " ORDER BY observed_at, id, rowid"
        )
        for (rowid,) in self._read(query, since, until):
            for (body,) in self._read("SELECT body FROM overpasses WHERE rowid = ?", rowid):
                yield Overpass.from_bytes(body)

    def prune_alerts(self, issued_before: float, up_to_position: int = MAX_POSITION) -> None:
        with self._writing() as db:
            db.execute(
                "DELETE FROM alerts WHERE issued_at < ? AND position <= ?", (issued_before, up_to_position)
            )

    def prune_overpasses(self, keep_s: float) -> None:
        """Keep what was observed within `keep_s` of the last few stored: false times delete nothing."""
        with self._writing() as db:
            db.execute(
                "DELETE FROM overpasses WHERE observed_at <"
                " (SELECT min(min(observed_at), ?) FROM (SELECT observed_at FROM overpasses"
                " ORDER BY rowid DESC LIMIT 3)) - ?",
                (time.time(), keep_s),
            )

    def copy_to(self, target: Path) -> None:
        """Write a consistent copy, even while another process is writing."""
        with self._connection() as db, closing(sqlite3.connect(target)) as copy:
            db.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")

    def replace_with(self, source: Path, next_position: int) -> None:
        """Take on a copy's contents, and log the next alert no earlier than `next_position`."""
        with self._connection() as db, closing(sqlite3.connect(source)) as copy:
            copy.backup(db)
        self._migrate()
        last = max(self.last_position(), next_position - 1)
        with self._writing() as db:
            db.execute("DELETE FROM sqlite_sequence WHERE name = 'alerts'")
            db.execute("INSERT INTO sqlite_sequence VALUES ('alerts', ?)", (last,))

    def _select(self, bound: str, position: int, wanted: AlertFilter, order: str, limit: int) -> list[Logged]:
        terms = [(bound, [position]), *_conditions(wanted)]
        where = " AND ".join(term for term, _ in terms)
        values = [value for _, held in terms for value in held]
        query = f"SELECT position, body FROM alerts WHERE {where} ORDER BY position {order} LIMIT ?"
        return [Logged(*row) for row in self._read(query, *values, limit)]

    def _read(self, query: str, *values: object) -> list[Any]:
        with self._connection() as db:
            return db.execute(query, values).fetchall()

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        with self._idle:
            if self._closed:
                raise StoreError(f"{self.path} is closed")
            self._users += 1
        try:
            if not hasattr(self._local, "db"):
                db = sqlite3.connect(self.path, LOCK_WAIT_S, isolation_level=None, check_same_thread=False)
                self._connections.append(db)
                db.execute("PRAGMA foreign_keys = ON")
                # An alert that was pushed must outlive a power cut, or its id could be issued anew.
                db.execute("PRAGMA synchronous = FULL")
                # After a large deletion, the log shrinks back to the size at which it is checkpointed.
                db.execute("PRAGMA journal_size_limit = 4194304")
                self._local.db = db
            yield self._local.db
        except sqlite3.Error as error:
            raise StoreError(f"{self.path}: {error}{_mend(error)}") from error
        finally:
            with self._idle:
                self._users -= 1
                self._idle.notify_all()

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._write_lock, self._connection() as db:
            db.execute("BEGIN IMMEDIATE")
            try:
                yield db
                db.commit()
            finally:
                db.rollback()

    def _migrate(self) -> None:
        owner, version = self._read("SELECT * FROM pragma_application_id, pragma_user_version")[0]
        if owner != APPLICATION_ID and self._read("SELECT 1 FROM sqlite_schema"):
            raise ConfigError(f"{self.path} is not an Emberwatch database; choose another --state folder")
        if version > len(MIGRATIONS):
            raise ConfigError(f"{self.path} has format {version}, from a newer Emberwatch; upgrade")
        self._read("PRAGMA journal_mode = WAL")
        if version == len(MIGRATIONS):
            return
        with self._writing() as db:
            # Read again under the lock: another process may have got here first.
            for statements in MIGRATIONS[db.execute("PRAGMA user_version").fetchone()[0] :]:
                for statement in statements:
                    db.execute(statement)
            db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _append(db: sqlite3.Connection, alert: Alert, position: int | None) -> Logged | None:
    if db.execute("SELECT 1 FROM alerts WHERE id = ?", (alert.id,)).fetchone():
        return None
    body = alert.to_json()
    fields = (
        alert.id,
        alert.fire_id,
        alert.kind,
        alert.source,
        alert.observed_at,
        alert.issued_at,
        alert.stale,
    )
    query = "INSERT INTO alerts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING position"
    [(placed,)] = db.execute(query, (position, *fields, body)).fetchall()
    regions = {region.casefold() for region in alert.regions}
    db.executemany("INSERT INTO alert_regions VALUES (?, ?)", [(placed, region) for region in regions])
    return Logged(placed, body)


def _conditions(wanted: AlertFilter) -> Iterator[tuple[str, list[Any]]]:
    sets = (
        ("source IN ({})", list(wanted.sources)),
        ("kind IN ({})", list(wanted.kinds)),
        (
            "EXISTS (SELECT 1 FROM alert_regions r WHERE r.position = alerts.position AND region IN ({}))",
            [region.casefold() for region in wanted.regions],
        ),
    )
    for term, members in sets:
        if members:
            yield term.format(", ".join("?" * len(members))), members
    bounds = {
        "fire_id = ?": wanted.fire_id,
        "observed_at >= ?": wanted.since,
        "observed_at < ?": wanted.until,
    }
    for term, value in bounds.items():
        if value is not None:
            yield term, [value]
    if not wanted.with_stale:
        yield "NOT stale", []


def _mend(error: sqlite3.Error) -> str:
    advice = {
        sqlite3.SQLITE_FULL: "; free some space",
        sqlite3.SQLITE_IOERR: "; check that the disk has space and is sound",
        sqlite3.SQLITE_BUSY: "; end the transaction that another program holds open on it",
        sqlite3.SQLITE_CORRUPT: "; restore a backup",
        sqlite3.SQLITE_NOTADB: "; restore a backup, or choose another --state folder",
    }
    return advice.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, "")
