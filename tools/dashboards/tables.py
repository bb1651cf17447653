"""Tables, and the styles of their columns. A style is a list, so styles can be added together."""

from collections.abc import Mapping

from grafana_foundation_sdk.builders import table
from grafana_foundation_sdk.models import dashboard as model

from shaftline.quantities import QUANTITIES
from tools.dashboards.influxql import as_table
from tools.dashboards.panels import begin, in_colour, named, option, transformation, words

Style = list[model.DynamicConfigValue]

HIDDEN = [option("custom.hidden", True)]
RIGHT = [option("custom.align", "right")]
WRAPPED = [option("custom.cellOptions", {"type": "auto", "wrapText": True})]
"""For long text. Grafana wraps only one column of a table."""


def wide(pixels: int) -> Style:
    return [option("custom.width", pixels)]


def heading(text: str, pixels: int = 0) -> Style:
    """For a tag, which a query cannot rename."""
    return [option("displayName", text), *(wide(pixels) if pixels else ())]


def number(decimals: int, pixels: int = 0) -> Style:
    return [option("decimals", decimals), *(wide(pixels) if pixels else ())]


def usual(*quantities: str) -> dict[str, Style]:
    """Each quantity's column, under its `named` label, with the decimals that the console gives it."""
    return {named(name): number(QUANTITIES[name].decimals) for name in quantities}


def coloured(mappings: list[model.ValueMapping], pixels: int) -> Style:
    cell = {"type": "color-background", "mode": "basic"}
    return [
        option("mappings", mappings),
        option("custom.cellOptions", cell),
        in_colour("transparent"),
        *wide(pixels),
    ]


def reworded(texts: Mapping[str, str]) -> Style:
    """Words in place of stored names. Each key is a regular expression, and its text may use $1."""
    options = (
        model.DashboardRegexMapOptions(f"/^{pattern}$/", model.ValueMappingResult(text))
        for pattern, text in texts.items()
    )
    return [option("mappings", [model.RegexMap(options=each) for each in options])]


def gauge(colour: str, full_pct: float | None = None) -> Style:
    """A bar beside each percentage. By default the column's greatest fills it."""
    ends = [option("min", 0), option("max", full_pct) if full_pct else option("fieldMinMax", True)]
    cell = {"type": "gauge", "mode": "basic", "valueDisplayMode": "text"}
    return [
        option("custom.cellOptions", cell),
        in_colour(colour),
        option("unit", "percent"),
        *number(1),
        *ends,
    ]


def linked(title: str, url: str) -> Style:
    return [option("links", [{"title": title, "url": url}])]


SEVERITY = coloured(words({"warning": ("warning", "orange"), "alarm": ("ALARM", "red")}), 100)


def listing(
    title: str,
    query: str,
    columns: Mapping[str, Style] | None = None,
    *,
    width: int = 24,
    height: int = 8,
    timed: bool = True,
    order: str = "",
) -> table.Panel:
    """`order` names the column to sort by, after a minus sign if the greatest comes first."""
    panel: table.Panel = (
        begin(table.Panel(), title, width, height, as_table(query)).no_value("–").min_width(70)
    )
    if order:
        by = {"field": order.removeprefix("-"), "desc": order.startswith("-")}
        panel.with_transformation(transformation("sortBy", sort=[by]))
    time = [option("unit", "time:YYYY-MM-DD HH:mm:ss"), *wide(170)] if timed else HIDDEN
    for name, style in {"Time": time, **(columns or {})}.items():
        panel.override_by_name(name, style)
    return panel
