"""Notices any change to the older blocks, whichever code or process makes it, without reading them.

Every connection has triggers that then give one document a new random value. The triggers are temporary, so
the journal's format stays as it is. Recording only touches the newest blocks, and does not fire them.
"""

RECENT_MS = 86_400_000
"""Blocks this close to the newest may be written without notice."""

_NOTE = """INSERT INTO documents VALUES ('blocks', 'rewritten', '{"stamp": ' || random() || '}')
    ON CONFLICT (kind, key) DO UPDATE SET body = excluded.body"""

TRIGGERS = (
    f"""CREATE TEMP TRIGGER old_block_added AFTER INSERT ON main.blocks
    WHEN new.time_ms < (SELECT max(time_ms) FROM blocks) - {RECENT_MS} BEGIN {_NOTE}; END""",
    f"CREATE TEMP TRIGGER block_changed AFTER UPDATE ON main.blocks BEGIN {_NOTE}; END",
    f"CREATE TEMP TRIGGER block_deleted AFTER DELETE ON main.blocks BEGIN {_NOTE}; END",
)
