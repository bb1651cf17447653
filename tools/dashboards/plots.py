"""One quantity against another, with Grafana's XY chart. Unlike a graph, it ignores the range of time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from grafana_foundation_sdk.builders import xychart
from grafana_foundation_sdk.models import common as kinds
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.xychart import SeriesMapping

from tools.dashboards.influxql import as_table, select
from tools.dashboards.panels import begin, in_colour, legend, option, tooltip
from tools.dashboards.tables import Style

GRAFANA_VERSION = "12.1.0"


def line(colour: str = "", width: int = 1, dashed: bool = False) -> Style:
    """Without a colour, each line gets its own."""
    # Only points answer the pointer with their values, so a line has invisible ones.
    style = [option("custom.show", "points+lines"), option("custom.lineWidth", width)]
    style += [option("custom.fillOpacity", 0), option("custom.pointStrokeWidth", 0)]
    style += [option("custom.pointSize.fixed", 9)]
    style += [option("custom.lineStyle", {"fill": "dash", "dash": [6, 4]})] if dashed else []
    return style + ([in_colour(colour)] if colour else [])


def dots(colour: str, size: int = 8) -> Style:
    return [option("custom.show", "points"), option("custom.pointSize.fixed", size), in_colour(colour)]


@dataclass(frozen=True)
class Layer:
    """One query of a plot."""

    measurement: str
    conditions: Sequence[str]
    x: str
    """The field along the bottom."""
    series: Mapping[str, tuple[str, Style]]
    """By label, each line's expression and style. A label stands only once in a plot."""
    split_by: Sequence[str] = ()
    """The tags that tell its separate lines apart. The first puts them in order."""


def plot(title: str, x_axis: str, y_axis: str, *layers: Layer, width: int, height: int) -> xychart.Panel:
    """Later layers are drawn over earlier ones."""
    panel: xychart.Panel = begin(xychart.Panel(), title, width, height).axis_label(y_axis)
    # Without a version, Grafana takes the options for those of the older XY chart.
    panel.build().plugin_version = GRAFANA_VERSION
    panel.override_by_name(x_axis, [option("custom.axisLabel", x_axis)])
    for ref_id, layer in zip(ascii_uppercase, layers, strict=False):
        fields = {x_axis: f'"{layer.x}"'} | {label: each for label, (each, _) in layer.series.items()}
        fields |= {tag: f'"{tag}"' for tag in layer.split_by[1:]}
        grouped = f'GROUP BY "{layer.split_by[0]}"' if layer.split_by else ""
        panel.with_target(
            as_table(select(fields, layer.measurement, *layer.conditions, then=grouped), ref_id)
        )
        if layer.split_by:
            panel.with_transformation(_partition(ref_id, list(layer.split_by)))
        for label, (_, style) in layer.series.items():
            panel.override_by_name(label, style)
    across = xychart.XychartXYSeriesConfigX().matcher(xychart.MatcherConfig().id("byName").options(x_axis))
    return (
        panel.mapping(SeriesMapping.AUTO)
        .series([xychart.XYSeriesConfig().x(across)])
        .legend(legend(True))
        .tooltip(tooltip(kinds.TooltipDisplayMode.SINGLE))
    )


def _partition(ref_id: str, columns: list[str]) -> model.DataTransformerConfig:
    return model.DataTransformerConfig(
        "partitionByValues",
        filter_val=model.MatcherConfig("byRefId", options=ref_id),
        options={"fields": columns, "keepFields": False, "naming": {"asLabels": True}},
    )
