"""The SQLite file's tables, version by version."""

APPLICATION_ID = int.from_bytes(b"EMBW")

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        # AUTOINCREMENT: a position is a subscriber's cursor, so pruning must never free one for reuse.
        """CREATE TABLE alerts (
            position INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, fire_id TEXT NOT NULL,
            kind TEXT NOT NULL, source TEXT NOT NULL, observed_at REAL NOT NULL, issued_at REAL NOT NULL,
            stale INTEGER NOT NULL, body BLOB NOT NULL)""",
        "CREATE INDEX alerts_by_fire ON alerts (fire_id)",
        "CREATE INDEX alerts_by_issue ON alerts (issued_at)",
        """CREATE TABLE alert_regions (
            position INTEGER NOT NULL REFERENCES alerts ON DELETE CASCADE, region TEXT NOT NULL,
            PRIMARY KEY (position, region)) WITHOUT ROWID""",
        "CREATE INDEX positions_by_region ON alert_regions (region, position)",
        "CREATE TABLE records (key TEXT PRIMARY KEY, value BLOB NOT NULL)",
        "CREATE TABLE overpasses (id TEXT NOT NULL, observed_at REAL NOT NULL, body BLOB NOT NULL)",
        "CREATE INDEX overpasses_by_time ON overpasses (observed_at)",
    ),
)
"""The statements that lead from each format version to the next. A released entry never changes."""
