"""Figures, graphs over time and bars, and what every kind of panel shares."""

from collections.abc import Mapping, Sequence
from typing import Any

from grafana_foundation_sdk.builders import barchart, common, dashboard, stat, statetimeline, timeseries
from grafana_foundation_sdk.models import common as kinds
from grafana_foundation_sdk.models import dashboard as model

from shaftline.quantities import QUANTITIES
from tools.dashboards.influxql import (
    BY_INTERVAL,
    DATASOURCE,
    IN_RANGE,
    Query,
    as_series,
    as_table,
    select,
    within_last,
)


def option(property_id: str, value: Any) -> model.DynamicConfigValue:
    return model.DynamicConfigValue(id_val=property_id, value=value)


UNLISTED = option("custom.hideFrom", {"legend": True, "tooltip": False, "viz": False})


def in_colour(colour: str) -> model.DynamicConfigValue:
    return option("color", {"mode": "fixed", "fixedColor": colour})


def _unit(symbol: str) -> str:
    """Written as it is: Grafana's own units would turn 12 000 kW into 12 MW."""
    return f"suffix: {symbol}" if symbol else "none"


def begin(panel: Any, title: str, width: int, height: int, *queries: Query) -> Any:
    return panel.title(title).datasource(DATASOURCE).span(width).height(height).targets(list(queries))


def legend(shown: bool) -> common.VizLegendOptions:
    return common.VizLegendOptions().show_legend(shown).placement(kinds.LegendPlacement.BOTTOM)


def tooltip(mode: kinds.TooltipDisplayMode = kinds.TooltipDisplayMode.MULTI) -> common.VizTooltipOptions:
    return common.VizTooltipOptions().mode(mode).sort(kinds.SortOrder.NONE)


def one_colour(colour: str) -> dashboard.FieldColor:
    return dashboard.FieldColor().mode(model.FieldColorModeId.FIXED).fixed_color(colour)


def words(meanings: Mapping[str, tuple[str, str]]) -> list[model.ValueMapping]:
    """A text and a colour for each value, so that nothing is told by colour alone."""
    results = {value: model.ValueMappingResult(text, colour) for value, (text, colour) in meanings.items()}
    return [model.ValueMap(options=results)]


def sized(pixels: int) -> common.VizTextDisplayOptions:
    return common.VizTextDisplayOptions().value_size(pixels)


def named(quantity: str) -> str:
    """A quantity's label and unit, for a column or an axis."""
    return f"{QUANTITIES[quantity].label}, {QUANTITIES[quantity].unit}"


def transformation(kind: str, **options: object) -> model.DataTransformerConfig:
    return model.DataTransformerConfig(kind, options=options)


def rows_with(column: str, a_value: bool = True) -> model.DataTransformerConfig:
    """Keeps the rows that have a value there, or else those that have none."""
    lacking = {"fieldName": column, "config": {"id": "isNull", "options": {}}}
    return transformation(
        "filterByValue", type="exclude" if a_value else "include", match="any", filters=[lacking]
    )


def figure(title: str, query: str, unit: str = "", decimals: int = 0, width: int = 3) -> stat.Panel:
    """One large value, or one line of text."""
    panel: stat.Panel = begin(stat.Panel(), title, width, 3, as_series(query))
    return (
        panel.unit(_unit(unit))
        .decimals(decimals)
        .no_value("missing")
        .color_scheme(one_colour("text"))
        .graph_mode(kinds.BigValueGraphMode.NONE)
        .reduce_options(common.ReduceDataOptions().calcs(["last"]).fields("/^(?!Time$)/"))
    )


def now(quantity: str, measurement: str, *conditions: str) -> stat.Panel:
    """The last minute's mean, whatever the dashboard's range, so that an old value is never taken for new."""
    label, unit, decimals, _, _ = QUANTITIES[quantity]
    query = select({label: f'mean("{quantity}")'}, measurement, within_last("1m"), *conditions)
    return figure(label, query, unit, decimals, width=6)


def graph(title: str, unit: str, *queries: str, alias: str = "$col", width: int = 12) -> timeseries.Panel:
    targets = [as_series(query, alias, "ABCD"[index]) for index, query in enumerate(queries)]
    panel: timeseries.Panel = begin(timeseries.Panel(), title, width, 8, *targets)
    return panel.unit(_unit(unit)).legend(legend(True)).tooltip(tooltip())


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


def with_bounds(label: str, value: str, half_width: str) -> dict[str, str]:
    """The expressions of a line, and of the interval that `shaded` draws around it."""
    return {label: value, "Upper 95 %": f"{value} + {half_width}", "Lower 95 %": f"{value} - {half_width}"}


def shaded(panel: timeseries.Panel) -> timeseries.Panel:
    edge = [option("custom.lineWidth", 0), option("custom.showPoints", "never"), in_colour("blue"), UNLISTED]
    fill = [option("custom.fillBelowTo", "Lower 95 %"), option("custom.fillOpacity", 20)]
    return panel.override_by_name("Upper 95 %", edge + fill).override_by_name("Lower 95 %", edge)


def band(
    title: str, unit: str, value: str, half_width: str, measurement: str, *conditions: str, **beside: str
) -> timeseries.Panel:
    """A line within its 95 % interval. `beside` gives the label and expression of each further line."""
    fields = with_bounds(title, value, half_width)
    query = select(fields | beside, measurement, IN_RANGE, *conditions, then=BY_INTERVAL)
    panel = shaded(graph(f"{title}, with its 95 % interval", unit, query))
    panel.color_scheme(one_colour("blue")).legend(legend(bool(beside)))
    for label in beside:
        panel.override_by_name(label, [in_colour("orange")])
    return panel


def states(title: str, query: str, alias: str, longest_step_s: int) -> statetimeline.Panel:
    """A strip for each series. Where records cease, so does the strip."""
    panel: statetimeline.Panel = begin(statetimeline.Panel(), title, 24, 8, as_series(query, alias))
    return (
        panel.insert_nulls(1000 * longest_step_s)
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .legend(legend(False))
        .tooltip(tooltip(kinds.TooltipDisplayMode.SINGLE))
    )


def bars(title: str, query: str, across: str, heights: str, width: int = 12) -> barchart.Panel:
    """Percentages, one bar for each row. The column `across` holds numbers."""
    panel: barchart.Panel = begin(barchart.Panel(), title, width, 8, as_table(query))
    as_text = [{"targetField": across, "destinationType": "string"}]
    return (
        panel.x_field(across)
        .with_transformation(transformation("filterFieldsByName", include={"names": [across, heights]}))
        .with_transformation(rows_with(across))
        .with_transformation(transformation("sortBy", sort=[{"field": across}]))
        .with_transformation(transformation("convertFieldType", conversions=as_text))
        .show_value(kinds.VisibilityMode.NEVER)
        .x_tick_label_spacing(100)
        .override_by_name(heights, [option("unit", "percent")])
        .color_scheme(one_colour("blue"))
        .legend(legend(False))
        .tooltip(tooltip())
    )
