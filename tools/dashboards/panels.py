"""The few kinds of panel that the dashboards are made of, and the frame around them."""

from collections.abc import Mapping, Sequence
from typing import Any

from grafana_foundation_sdk.builders import (
    barchart,
    common,
    dashboard,
    stat,
    statetimeline,
    table,
    timeseries,
    xychart,
)
from grafana_foundation_sdk.models import common as kinds
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.xychart import SeriesMapping, XYShowMode

from shaftline.quantities import QUANTITIES
from tools.dashboards.influxql import DATASOURCE, Query, as_series, as_table, picked, select, stored, tagged

GRAFANA_VERSION = "12.1.0"
IN_RANGE = "$timeFilter"
# An interval without data stays a gap: it is neither zero nor the value before.
BY_INTERVAL = "GROUP BY time($__interval) fill(null)"
NEWEST = "ORDER BY time DESC LIMIT"


def _set(property_id: str, value: Any) -> model.DynamicConfigValue:
    return model.DynamicConfigValue(id_val=property_id, value=value)


def _unit(symbol: str) -> str:
    """Written as it is: Grafana's own units would turn 12 000 kW into 12 MW."""
    return f"suffix: {symbol}" if symbol else "none"


def _begin(panel: Any, title: str, width: int, height: int, *queries: Query) -> Any:
    return panel.title(title).datasource(DATASOURCE).span(width).height(height).targets(list(queries))


def _legend(shown: bool) -> common.VizLegendOptions:
    return common.VizLegendOptions().show_legend(shown).placement(kinds.LegendPlacement.BOTTOM)


def _tooltip(mode: kinds.TooltipDisplayMode = kinds.TooltipDisplayMode.MULTI) -> common.VizTooltipOptions:
    return common.VizTooltipOptions().mode(mode).sort(kinds.SortOrder.NONE)


def _one_colour(colour: str) -> dashboard.FieldColor:
    return dashboard.FieldColor().mode(model.FieldColorModeId.FIXED).fixed_color(colour)


def words(meanings: Mapping[str, tuple[str, str]]) -> list[model.ValueMapping]:
    """A text and a colour for each value, so that nothing is told by colour alone."""
    results = {value: model.ValueMappingResult(text, colour) for value, (text, colour) in meanings.items()}
    return [model.ValueMap(options=results)]


def figure(title: str, query: str, unit: str = "", decimals: int = 0, width: int = 3) -> stat.Panel:
    """One large value."""
    panel: stat.Panel = _begin(stat.Panel(), title, width, 4, as_series(query))
    return (
        panel.unit(_unit(unit))
        .decimals(decimals)
        .no_value("missing")
        .color_scheme(_one_colour("text"))
        .graph_mode(kinds.BigValueGraphMode.NONE)
        .reduce_options(common.ReduceDataOptions().calcs(["last"]).fields("/^(?!Time$)/"))
    )


def now(quantity: str, measurement: str, *conditions: str) -> stat.Panel:
    """The last minute's mean, whatever the dashboard's range, so that an old value is never taken for new."""
    label, unit, decimals, _, _ = QUANTITIES[quantity]
    query = select({label: f'mean("{quantity}")'}, measurement, IN_RANGE, *conditions)
    return figure(label, query, unit, decimals).time_from("1m").hide_time_override(True)


def graph(title: str, unit: str, *queries: str, alias: str = "$col", width: int = 12) -> timeseries.Panel:
    targets = [as_series(query, alias, "ABCD"[index]) for index, query in enumerate(queries)]
    panel: timeseries.Panel = _begin(timeseries.Panel(), title, width, 8, *targets)
    return panel.unit(_unit(unit)).legend(_legend(True)).tooltip(_tooltip())


def means(measurement: str, quantities: Sequence[str], *conditions: str, width: int = 12) -> timeseries.Panel:
    """Quantities of one unit over time, under the name of the first."""
    fields = {QUANTITIES[name].label: f'mean("{name}")' for name in quantities}
    first = QUANTITIES[quantities[0]]
    query = select(fields, measurement, IN_RANGE, *conditions, then=BY_INTERVAL)
    # No shorter than the data's own step, or every other interval would be a gap.
    step = "10m" if measurement.endswith("_block") else "10s"
    return graph(first.label, first.unit, query, width=width).interval(step)


def sfoc(measurement: str, *conditions: str) -> timeseries.Panel:
    """Mean fuel over mean power, where the engine runs. A mean of SFOC would overweight light loads."""
    fields = {"SFOC": '1000 * mean("fuel_kg_h") / mean("engine_power_kw")'}
    query = select(fields, measurement, IN_RANGE, *conditions, '"sfoc_g_kwh" > 0', then=BY_INTERVAL)
    return graph("SFOC", "g/kWh", query)


def band(
    title: str, unit: str, value: str, half_width: str, measurement: str, *conditions: str
) -> timeseries.Panel:
    """A line within its 95 % interval."""
    fields = {title: value, "Upper 95 %": f"{value} + {half_width}", "Lower 95 %": f"{value} - {half_width}"}
    edge = [_set("custom.lineWidth", 0), _set("custom.showPoints", "never")]
    fill = [_set("custom.fillBelowTo", "Lower 95 %"), _set("custom.fillOpacity", 20)]
    return (
        graph(
            f"{title}, with its 95 % interval",
            unit,
            select(fields, measurement, IN_RANGE, *conditions, then=BY_INTERVAL),
        )
        .color_scheme(_one_colour("blue"))
        .legend(_legend(False))
        .override_by_name("Upper 95 %", edge + fill)
        .override_by_name("Lower 95 %", edge)
    )


def states(title: str, query: str, alias: str, longest_step_s: int) -> statetimeline.Panel:
    """A strip for each series. Where records cease, so does the strip."""
    panel: statetimeline.Panel = _begin(statetimeline.Panel(), title, 24, 8, as_series(query, alias))
    return (
        panel.insert_nulls(1000 * longest_step_s)
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .legend(_legend(False))
        .tooltip(_tooltip(kinds.TooltipDisplayMode.SINGLE))
    )


def listing(title: str, query: str, width: int = 24, height: int = 8, timed: bool = True) -> table.Panel:
    panel: table.Panel = _begin(table.Panel(), title, width, height, as_table(query)).no_value("–")
    return panel if timed else panel.override_by_name("Time", [_set("custom.hidden", True)])


def with_link(panel: table.Panel, column: str, title: str, url: str) -> table.Panel:
    return panel.override_by_name(column, [_set("links", [{"title": title, "url": url}])])


def bars(title: str, query: str, across: str, heights: str, width: int = 12) -> barchart.Panel:
    """Percentages, one bar for each row."""
    panel: barchart.Panel = _begin(barchart.Panel(), title, width, 8, as_table(query))
    unnamed = {"fieldName": across, "config": {"id": "isNull", "options": {}}}
    named_rows = {"type": "exclude", "match": "any", "filters": [unnamed]}
    as_text = {"conversions": [{"targetField": across, "destinationType": "string"}]}
    return (
        panel.x_field(across)
        .with_transformation(
            model.DataTransformerConfig(
                "filterFieldsByName", options={"include": {"names": [across, heights]}}
            )
        )
        .with_transformation(model.DataTransformerConfig("filterByValue", options=named_rows))
        .with_transformation(model.DataTransformerConfig("sortBy", options={"sort": [{"field": across}]}))
        .with_transformation(model.DataTransformerConfig("convertFieldType", options=as_text))
        .override_by_name(heights, [_set("unit", "percent")])
        .color_scheme(_one_colour("blue"))
        .legend(_legend(False))
        .tooltip(_tooltip())
    )


def _axis(name: str) -> str:
    return f"{QUANTITIES[name].label}, {QUANTITIES[name].unit}"


def _matcher(kind: str, option: object) -> xychart.MatcherConfig:
    return xychart.MatcherConfig().id(kind).options(option)


def _xy_series(x: str, y: str) -> xychart.XYSeriesConfig:
    return (
        xychart.XYSeriesConfig()
        .x(xychart.XychartXYSeriesConfigX().matcher(_matcher("byName", _axis(x))))
        .y(xychart.XychartXYSeriesConfigY().matcher(_matcher("byName", _axis(y))))
    )


def _xy_chart(title: str, query: str) -> xychart.Panel:
    panel: xychart.Panel = _begin(xychart.Panel(), title, 8, 10, as_table(query))
    # Without a version, Grafana takes the options for those of the older XY chart.
    panel.build().plugin_version = GRAFANA_VERSION
    return panel.tooltip(_tooltip(kinds.TooltipDisplayMode.SINGLE))


def scatter(title: str, x: str, y: str, measurement: str, *conditions: str) -> xychart.Panel:
    query = select(stored({_axis(name): name for name in (x, y)}), measurement, *conditions)
    series = _xy_series(x, y).frame(xychart.XychartXYSeriesConfigFrame().matcher(_matcher("byIndex", 0)))
    return _xy_chart(title, query).mapping(SeriesMapping.MANUAL).series([series]).legend(_legend(False))


def contours(quantity: str, *conditions: str) -> xychart.Panel:
    """A trial's lines of equal value over rpm and pitch, each named by its level."""
    fields = {_axis(name): name for name in ("engine_rpm", "pitch_pct")} | {"Level": "level", "Line": "line"}
    query = select(stored(fields), "trial_contour", *conditions, tagged("quantity", quantity))
    by_line = {"fields": ["Line", "Level"], "keepFields": False, "naming": {"asLabels": True}}
    name = f"${{__field.labels.Level}} {QUANTITIES[quantity].unit}"
    return (
        _xy_chart(f"Lines of equal {QUANTITIES[quantity].label.lower()}", query)
        .with_transformation(model.DataTransformerConfig("partitionByValues", options=by_line))
        .mapping(SeriesMapping.AUTO)
        .series([_xy_series("engine_rpm", "pitch_pct")])
        .show(XYShowMode.LINES)
        .override_by_name(
            _axis("pitch_pct"), [_set("displayName", name), _set("custom.axisLabel", _axis("pitch_pct"))]
        )
        .legend(_legend(True))
    )


def picker(tag: str, measurements: str, *within: str, newest_first: bool = False) -> dashboard.QueryVariable:
    """A variable that offers a tag's values, within the choices of other variables."""
    where = f" WHERE {' AND '.join(map(picked, within))}" if within else ""
    return (
        dashboard.QueryVariable(tag)
        .label(tag.capitalize())
        .datasource(DATASOURCE)
        .query(f'SHOW TAG VALUES FROM {measurements} WITH KEY = "{tag}"{where}')
        .refresh(model.VariableRefresh.ON_DASHBOARD_LOAD)
        .sort(model.VariableSort.NATURAL_DESC if newest_first else model.VariableSort.NATURAL_ASC)
    )


def marks(name: str, colour: str, text: str, measurement: str, *conditions: str) -> dashboard.AnnotationQuery:
    """Annotations on every graph over time."""
    query = select({"text": text}, measurement, IN_RANGE, *conditions, then=f"{NEWEST} 500")
    target = Query(query, fromAnnotations=True, textColumn="text", name=name)
    return dashboard.AnnotationQuery().name(name).datasource(DATASOURCE).icon_color(colour).target(target)


def _simulated_banner() -> stat.Panel:
    query = select({"Simulated": 'count("text")'}, "event", tagged("simulated", "true"))
    warning = model.ValueMappingResult("SIMULATED DATA: not measured on any ship", "orange")
    any_count = model.RangeMap(options=model.DashboardRangeMapOptions(from_val=1, to=1e15, result=warning))
    return (
        figure("", query, width=24)
        .height(2)
        .mappings([any_count])
        .no_value("No simulated data under this ship's name")
        .color_scheme(_one_colour("transparent"))
        .color_mode(kinds.BigValueColorMode.BACKGROUND_SOLID)
    )


def page(uid: str, title: str, since: str, refresh: str, panels: Sequence[Any]) -> dashboard.Dashboard:
    """A dashboard with the ship's picker, links to the others, and the mark of simulated data."""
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
        .with_variable(picker("ship", '"event", "propulsion", "propulsion_block"'))
    )
    for number, panel in enumerate([_simulated_banner(), *panels], 1):
        if isinstance(panel, str):
            board.with_row(dashboard.Row(panel).id(number))
        else:
            board.with_panel(panel.id(number))
    return board
