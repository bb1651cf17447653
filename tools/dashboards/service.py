"""The ship between trials: the hull, expected against measured, blocks, statistics and daily reports."""

from typing import Any

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.models.common import VisibilityMode

from shaftline.quantities import QUANTITIES
from tools.dashboards import optional
from tools.dashboards.influxql import IN_RANGE, NEWEST, newest_of_each, picked, select, stored, tagged
from tools.dashboards.page import looked_up, marks, page, picker
from tools.dashboards.panels import (
    band,
    bars,
    graph,
    in_colour,
    means,
    named,
    one_colour,
    option,
    rows_with,
    sfoc,
    shaded,
    states,
    with_bounds,
    words,
)
from tools.dashboards.tables import SEVERITY, WRAPPED, gauge, heading, listing, number, reworded, usual, wide

_SHAFT = picked("shaft")
_HISTOGRAMS = ("stw_knots", "engine_rpm", "engine_power_kw")
_INDICATORS = {
    "speed_loss": "Speed loss",
    "since_cleaning": "Loss since cleaning",
    "rate_per_year": "Growth in a year",
    "hull_part": "The hull's part",
    "propeller_part": "The propeller's part",
    "last_work_effect": "Effect of the last work",
    "log_drift": "Drift of the log",
    r"sfoc_change\.(.*)": "SFOC change, $1",
    "dry_docking": "Dry-docking",
    "in_service": "In service",
    "maintenance_trigger": "Maintenance trigger",
    "maintenance_effect": "Maintenance effect",
}
_DAILY = {
    "Distance, nm": ("distance_nm", 0),
    "Running, h": ("running_h", 1),
    "Energy, kWh": ("energy_kwh", 0),
    "Fuel, t": ("fuel_t", 2),
    "CO₂, t": ("co2_t", 2),
    "Speed, kn": ("stw_knots", 2),
    "SFOC, g/kWh": ("sfoc_g_kwh", 1),
    "Alarms": ("alarms", 0),
    "Coverage, %": ("coverage_pct", 0),
}
DAILY_FIGURES = {label: field for label, (field, _) in _DAILY.items()}
DAILY_STYLES = {label: number(decimals) for label, (_, decimals) in _DAILY.items()}


def dashboard() -> Dashboard:
    panels = [
        *_trend(),
        *_expected(),
        *_alarms(),
        *_blocks(),
        *_statistics(),
        *_characteristic(),
        *_daily_report(),
        *optional.rows(),
    ]
    speed_loss = "service_indicator", tagged("indicator", "speed_loss")
    return (
        page("service", "Service", "90d", "", panels)
        .with_variable(picker("shaft", '"propulsion_block"', picked("ship")))
        .with_variable(looked_up("against", 'last("against")', *speed_loss))
        .annotation(marks("Logbook", "purple", tagged("kind", "logbook")))
    )


def _trend() -> list[Any]:
    def days(fields: dict[str, str], *conditions: str) -> str:
        return select(fields, "service_trend", IN_RANGE, *conditions, then="GROUP BY time(1d) fill(none)")

    def daily(title: str, *queries: str) -> Any:
        return graph(title, "%", *queries).line_width(0).show_points(VisibilityMode.ALWAYS)

    # With no ^, a ship whose release names no current reference still shows her days.
    current = '"against" =~ /${against:regex}$/'
    # `last`, because a day is sent again when later days change it.
    state = with_bounds("State of the hull", 'last("hull_state_pct")', 'last("hull_state_u95_pct")')
    speed_loss = daily(
        "Speed loss",
        days(stored({"Each day": "speed_loss_pct"}, "last"), current),
        days(state, current),
    ).span(24)
    as_line = [option("custom.lineWidth", 2), option("custom.showPoints", "never"), in_colour("blue")]
    indicators = {
        "Value, %": "value_pct",
        "± 95 %": "u95_pct",
        "Cost, t/day": "cost_t_day",
        "Verdict": "note",
    }
    return [
        "Hull and engine",
        shaded(speed_loss).override_by_name("State of the hull", as_line).description("Against ${against}."),
        daily(
            "The log's error, which can pass for speed loss",
            days(stored({"Log error": "log_error_pct"}, "last")),
        ),
        daily(
            "Change of reduced SFOC at equal load",
            days(stored({"SFOC change": "sfoc_change_pct"}, "last"), _SHAFT),
        ),
        listing(
            "Indicators",
            select(stored(indicators), "service_indicator", IN_RANGE, then=newest_of_each("indicator")),
            {
                "Time": [option("unit", "time:YYYY-MM-DD"), *heading("As of", 110)],
                "indicator": heading("Indicator", 200) + reworded(_INDICATORS),
                "Value, %": number(1, 90),
                "± 95 %": number(1, 80),
                "Cost, t/day": number(2, 110),
                "Verdict": WRAPPED,
            },
            height=20,
            order="-indicator",
        ),
    ]


def _expected() -> list[Any]:
    def compared(name: str) -> Any:
        label, unit, *_ = QUANTITIES[name]
        measured, expected, u95 = (f'mean("{part}_{name}")' for part in ("measured", "expected", "u95"))
        # Both lines are means of the same rows.
        rows = "advice", tagged("topic", "expected"), f'"measured_{name}" > 0'
        return (
            band(f"Expected {label.lower()}", unit, expected, u95, *rows, Measured=measured)
            .interval("5m")
            .time_from("24h")
            .description(
                "What she has usually needed for that speed in those conditions, while she is steady."
            )
        )

    return ["Expected against measured", compared("shaft_power_kw"), compared("fuel_kg_h")]


def _alarms() -> list[Any]:
    alarms = stored({"Severity": "severity", "Change": "change", "Alarm": "text"})
    query = select(alarms, "event", IN_RANGE, tagged("kind", "alarm"), then=f"{NEWEST} 200")
    return [
        "Alarms",
        listing("Newest first", query, {"Severity": SEVERITY, "Change": wide(130), "Alarm": WRAPPED}),
    ]


def _blocks() -> list[Any]:
    reasons = select(stored({"Block": "reason"}), "navigation_block", IN_RANGE)
    verdicts = {"valid": ("valid", "green"), "in port": ("in port", "gray")}
    return [
        "Ten-minute blocks",
        means("navigation_block", ["stw_knots", "sog_knots"]),
        means("propulsion_block", ["engine_power_kw"], _SHAFT),
        means("propulsion_block", ["fuel_kg_h"], _SHAFT),
        sfoc("propulsion_block", _SHAFT).interval("10m"),
        states("Validity", reasons, "$col", 660)
        .mappings(words(verdicts))
        .color_scheme(one_colour("orange"))
        .time_from("7d")
        .height(4),
    ]


def _statistics() -> list[Any]:
    shown = (*_HISTOGRAMS, "sfoc_g_kwh")
    labels = {named(name): name for name in shown} | {"Sea margin, %": "sea_margin_pct"}
    styles = usual(*shown) | {named("stw_knots"): number(2, 190), "Sea margin, %": number(1)}
    record = {"Under way, h": "under_way_h", "Coverage, %": "recorded_pct"}
    cells = {named(name): name for name in ("engine_rpm", "stw_knots")} | {"Share of time": "share_pct"}

    def histogram(name: str) -> Any:
        fields = stored({named(name): "centre", "Share of time": "share_pct"})
        query = select(
            fields, "service_histogram", IN_RANGE, tagged("quantity", name), then=newest_of_each("class")
        )
        return bars(named(name), query, named(name), "Share of time", width=8)

    return [
        "Service parameters over 30 days",
        listing(
            "Means",
            select(stored(labels | record), "service_stats", IN_RANGE, then=f"{NEWEST} 1"),
            styles | dict.fromkeys(record, number(0)),
            height=4,
        ),
        *map(histogram, _HISTOGRAMS),
        listing(
            "Where she spends her time",
            select(stored(cells), "service_joint", IN_RANGE, then=newest_of_each("rank")),
            {"rank": heading("Rank", 70), "Share of time": gauge("blue"), named("stw_knots"): number(1)},
            timed=False,
            order="rank",
        ).with_transformation(rows_with(named("engine_rpm"))),
        listing(
            "Predicted for routes",
            select(stored(labels), "route_stats", then=newest_of_each("route")),
            styles | {"route": heading("Route", 300)},
            height=6,
            timed=False,
            order="route",
        ).description("From `shaftline route --keep`."),
    ]


def _characteristic() -> list[Any]:
    verdict = stored({"Settings sailed": "points", "Verdict": "verdict", "Still to sail": "missing_settings"})
    return [
        "Characteristic from ordinary sailing",
        listing(
            "Does it carry the surfaces?",
            select(verdict, "service_characteristic", IN_RANGE, then=f"{NEWEST} 1"),
            {"Settings sailed": number(0, 130), "Verdict": WRAPPED},
            height=5,
        ),
    ]


def _daily_report() -> list[Any]:
    return [
        "Noon to noon",
        listing(
            "Daily reports",
            select(stored(DAILY_FIGURES), "daily_report", IN_RANGE, then=newest_of_each("day")),
            {"day": heading("Day", 120)} | DAILY_STYLES,
            height=12,
            timed=False,
            order="-day",
        ),
    ]
