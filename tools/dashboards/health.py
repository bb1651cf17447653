"""Whether the instruments, the journal and the databases work."""

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.builders.timeseries import Panel

from tools.dashboards.influxql import IN_RANGE, NEWEST, select, stored, tagged, within_last
from tools.dashboards.page import page
from tools.dashboards.panels import graph, states, words
from tools.dashboards.tables import SEVERITY, WRAPPED, coloured, heading, listing, wide

# Health is recorded on a change, and every five minutes.
_LONGEST_STEP_S = 660
_BY_PART = 'GROUP BY "kind", "name"'


def _figures(title: str, unit: str, kind: str, fields: dict[str, str]) -> Panel:
    query = select(
        fields, "health", IN_RANGE, tagged("kind", kind), then='GROUP BY time($__interval), "name" fill(null)'
    )
    return graph(title, unit, query, alias="$tag_name: $col", width=8).interval("10m")


def dashboard() -> Dashboard:
    working = words({"1": ("working", "green"), "0": ("FAULT", "red")})
    lately = within_last(f"{_LONGEST_STEP_S}s")
    present = select(stored({"State": "ok", "Detail": "detail"}, "last"), "health", lately, then=_BY_PART)
    history = select(stored({"State": "ok"}), "health", IN_RANGE, then=_BY_PART)
    counts = stored({"Engine speed": "engine_rpm", "Torque": "torque_knm", "Fuel": "fuel_kg_h"}, "count")
    events = stored({"Kind": "kind", "Severity": "severity", "Event": "text"})
    trouble = select(events, "event", IN_RANGE, then=f"{NEWEST} 200")
    panels = [
        listing(
            "Each part now, faults first",
            present,
            {"kind": heading("Kind", 120), "name": heading("Name", 200), "State": coloured(working, 110)},
            height=11,
            timed=False,
            order="State",
        ).description("Empty when the daemon has been silent for 11 minutes."),
        states("History", history, "$tag_name", _LONGEST_STEP_S).mappings(working),
        graph(
            "Frames that had a value, in each interval",
            "",
            select(counts, "propulsion", IN_RANGE, then='GROUP BY time($__interval), "shaft"'),
            alias="$tag_shaft: $col",
            width=8,
        ).interval("1m"),
        _figures(
            "Rows waiting for each database",
            "",
            "database",
            stored({"waiting": "backlog", "rejected": "rejected"}, "max"),
        ),
        _figures("Disk", "MB", "journal", stored({"size": "size_mb", "free": "free_mb"}, "last")),
        listing("Events", trouble, {"Kind": wide(120), "Severity": SEVERITY, "Event": WRAPPED}, height=12),
    ]
    return page("health", "Instrument health", "24h", "1m", panels)
