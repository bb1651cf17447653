"""The journal's SQL schema, as a list of migration steps.

A journal of format N has had the first N steps. A released step is never edited: a change is a new step.
"""

import sqlite3

APPLICATION_ID = int.from_bytes(b"Shft")

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE origin (simulated INTEGER NOT NULL)",
        "CREATE TABLE layouts (id INTEGER PRIMARY KEY, sections TEXT NOT NULL UNIQUE)",
        "CREATE TABLE frames (time_ms INTEGER PRIMARY KEY, layout INTEGER NOT NULL, data BLOB NOT NULL)",
        "CREATE TABLE blocks (time_ms INTEGER PRIMARY KEY, layout INTEGER NOT NULL, data BLOB NOT NULL)",
        """CREATE TABLE records (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            measurement TEXT NOT NULL, time_ms INTEGER NOT NULL, tags TEXT NOT NULL, fields TEXT NOT NULL
        )""",
        "CREATE INDEX records_by_time ON records (measurement, time_ms)",
        """CREATE TABLE documents (
            kind TEXT NOT NULL, key TEXT NOT NULL, body TEXT NOT NULL, UNIQUE (kind, key)
        )""",
        "CREATE TABLE readers (reader TEXT NOT NULL, stream TEXT NOT NULL, UNIQUE (reader, stream))",
        "INSERT INTO readers VALUES ('blocks', 'frames')",
        """CREATE TABLE backlog (
            id INTEGER PRIMARY KEY AUTOINCREMENT, reader TEXT NOT NULL, stream TEXT NOT NULL,
            first INTEGER NOT NULL, last INTEGER NOT NULL, size INTEGER NOT NULL
        )""",
        "CREATE INDEX backlog_by_last ON backlog (reader, stream, last)",
    ),
)


def format_of(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def migrate(connection: sqlite3.Connection, *, simulated: bool) -> None:
    """Apply the missing steps. The caller holds a transaction, so a power cut leaves the old format."""
    found = format_of(connection)
    for number, statements in enumerate(MIGRATIONS[found:], found + 1):
        for statement in statements:
            connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {number}")
    if found == 0:
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute("INSERT INTO origin VALUES (?)", (simulated,))
