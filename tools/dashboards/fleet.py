"""Every ship in the database, with the hull that most needs cleaning first."""

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.models.common import VisibilityMode

from tools.dashboards.influxql import IN_RANGE, newest_of_each, select_fleet, stored, tagged
from tools.dashboards.page import fleet_page
from tools.dashboards.panels import graph, option, rows_with, words
from tools.dashboards.service import DAILY_FIGURES, DAILY_STYLES
from tools.dashboards.tables import HIDDEN, WRAPPED, coloured, gauge, heading, linked, listing, number, wide

_SPEED_LOSS = "service_indicator", IN_RANGE, tagged("indicator", "speed_loss")
_EACH_SHIP = newest_of_each("ship", "simulated")
_SHIP_STYLES = {
    "Time": [option("unit", "time:YYYY-MM-DD"), *heading("As of", 110)],
    "ship": heading("Ship", 170)
    + linked("Service", "/d/shaftline-service?var-ship=${__value.raw:percentencode}"),
    "simulated": heading("Data")
    + coloured(words({"true": ("SIMULATED", "orange"), "": ("measured", "transparent")}), 110),
}


def dashboard() -> Dashboard:
    loss = {"Speed loss": "value_pct", "± 95 %": "u95_pct", "Cost, t/day": "cost_t_day", "Verdict": "note"}
    styles = {"± 95 %": number(1, 80), "Cost, t/day": number(2, 110), "Verdict": WRAPPED}
    history = select_fleet(
        stored({"Speed loss": "value_pct"}, "last"), *_SPEED_LOSS, then='GROUP BY time(1d), "ship" fill(null)'
    )
    newest = select_fleet(stored(loss), *_SPEED_LOSS, then=_EACH_SHIP)
    # With the ship's name beside them, a small screen has no room for all of a day's figures.
    day = {label: field for label, field in DAILY_FIGURES.items() if field != "energy_kwh"}
    panels = [
        listing(
            "Ships by speed loss",
            newest,
            _SHIP_STYLES | styles | {"Speed loss": gauge("orange", 15) + wide(190)},
            height=12,
            order="-Speed loss",
        )
        .with_transformation(rows_with("Speed loss"))
        .description(
            "Each ship is judged against her own reference. Two ships whose intervals overlap may be in "
            "either order. A ship that has sent nothing in the range of time is left out."
        ),
        # Grafana would sort an unknown loss as zero.
        listing(
            "Not ranked, and why",
            newest,
            _SHIP_STYLES | dict.fromkeys(loss, HIDDEN) | {"Verdict": WRAPPED},
            height=5,
            order="ship",
        ).with_transformation(rows_with("Speed loss", a_value=False)),
        graph("Speed loss, as judged at each noon", "%", history, alias="$tag_ship", width=24).show_points(
            VisibilityMode.ALWAYS
        ),
        listing(
            "Each ship's last day",
            select_fleet(stored(day), "daily_report", IN_RANGE, then=_EACH_SHIP),
            _SHIP_STYLES | DAILY_STYLES,
            order="ship",
        ),
    ]
    return fleet_page("fleet", "Fleet", "90d", panels)
