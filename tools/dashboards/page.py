"""The frame around the panels: pickers, annotations, links and the mark of simulated data."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from grafana_foundation_sdk.builders import dashboard, stat
from grafana_foundation_sdk.models import common as kinds
from grafana_foundation_sdk.models import dashboard as model

from tools.dashboards.influxql import (
    DATASOURCE,
    IN_RANGE,
    NEWEST,
    Query,
    picked,
    select,
    select_fleet,
    tagged,
)
from tools.dashboards.panels import figure, one_colour, sized


class Folded(NamedTuple):
    """A row that opens closed, for what few ships have. Such rows go last on their page."""

    title: str
    panels: Sequence[Any]


def _variable(name: str, query: str) -> dashboard.QueryVariable:
    variable = dashboard.QueryVariable(name).datasource(DATASOURCE).query(query)
    return variable.refresh(model.VariableRefresh.ON_DASHBOARD_LOAD)


def picker(
    tag: str, measurements: str, *conditions: str, name: str = "", newest_first: bool = False
) -> dashboard.QueryVariable:
    """A variable that offers a tag's values."""
    # Without a time, InfluxDB 3 offers only the values of the last day.
    where = " AND ".join([*conditions, "time > 0"])
    return (
        _variable(name or tag, f'SHOW TAG VALUES FROM {measurements} WITH KEY = "{tag}" WHERE {where}')
        .label((name or tag).capitalize())
        .sort(model.VariableSort.NATURAL_DESC if newest_first else model.VariableSort.NATURAL_ASC)
    )


def looked_up(name: str, expression: str, measurement: str, *conditions: str) -> dashboard.QueryVariable:
    """A hidden variable with one value, as InfluxQL cannot put one query's answer in another's condition."""
    query = select({"value": expression}, measurement, *conditions)
    return _variable(name, query).hide(model.VariableHide.HIDE_VARIABLE)


def marks(name: str, colour: str, *conditions: str) -> dashboard.AnnotationQuery:
    """Events as annotations on every graph over time."""
    # With no column for the title, Grafana takes the time in milliseconds.
    query = select(
        {"title": '"kind"', "text": '"text"'}, "event", IN_RANGE, *conditions, then=f"{NEWEST} 500"
    )
    target = Query(query, fromAnnotations=True, titleColumn="event.title", textColumn="event.text", name=name)
    return dashboard.AnnotationQuery().name(name).datasource(DATASOURCE).icon_color(colour).target(target)


def _simulated_banner(warning: str, otherwise: str, *conditions: str) -> stat.Panel:
    query = select_fleet({"Simulated": 'count("text")'}, "event", *conditions, tagged("simulated", "true"))
    result = model.ValueMappingResult(warning, "orange")
    any_count = model.RangeMap(options=model.DashboardRangeMapOptions(from_val=1, to=1e15, result=result))
    return (
        figure("", query, width=24)
        .height(1)
        .text(sized(16))
        .mappings([any_count])
        .no_value(otherwise)
        .color_scheme(one_colour("transparent"))
        .color_mode(kinds.BigValueColorMode.BACKGROUND_SOLID)
    )


def page(uid: str, title: str, since: str, refresh: str, panels: Sequence[Any]) -> dashboard.Dashboard:
    """A dashboard about one ship. A string among the panels begins a row."""
    banner = _simulated_banner(
        "SIMULATED DATA: not measured on any ship", "No simulated data under this ship's name", picked("ship")
    )
    ships = picker("ship", '"event", "propulsion", "propulsion_block"')
    return _board(uid, title, since, refresh, [banner, *panels]).with_variable(ships)


def fleet_page(uid: str, title: str, since: str, panels: Sequence[Any]) -> dashboard.Dashboard:
    banner = _simulated_banner("This database holds SIMULATED DATA", "No simulated data in this database")
    return _board(uid, title, since, "", [banner, *panels])


def _board(uid: str, title: str, since: str, refresh: str, panels: Sequence[Any]) -> dashboard.Dashboard:
    others = dashboard.DashboardLink("Shaftline").type(model.DashboardLinkType.DASHBOARDS).tags(["shaftline"])
    board = (
        dashboard.Dashboard(title)
        .uid(f"shaftline-{uid}")
        .tags(["shaftline"])
        .timezone("utc")
        .time(f"now-{since}", "now")
        .refresh(refresh)
        .tooltip(model.DashboardCursorSync.CROSSHAIR)
        .link(others.include_vars(True))
    )
    for number, panel in enumerate(panels, 1):
        if isinstance(panel, str):
            board.with_row(dashboard.Row(panel).id(number))
        elif isinstance(panel, Folded):
            row = dashboard.Row(panel.title).id(number).collapsed(True)
            for inner, each in enumerate(panel.panels, 1):
                row.with_panel(each.id(100 * number + inner))
            board.with_row(row)
        else:
            board.with_panel(panel.id(number))
    return board
