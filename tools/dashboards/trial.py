"""One trial: its verdict, its characteristic, and then the working. None of it follows the time range."""

from typing import Any

from grafana_foundation_sdk.builders.dashboard import Dashboard, TimePicker
from grafana_foundation_sdk.models import dashboard as model

from shaftline.quantities import QUANTITIES
from shaftline.reports.review.curves import COSTS
from shaftline.reports.review.records import TABULATED
from shaftline.reports.review.trace import TRACED
from shaftline.stats.surface import TERMS
from shaftline.trial.calm_water_display import CHARTED
from shaftline.trial.characteristic import SURFACES
from tools.dashboards.influxql import picked, select, stored, tagged
from tools.dashboards.page import looked_up, page, picker
from tools.dashboards.panels import UNLISTED, figure, named, option, sized, transformation
from tools.dashboards.plots import Layer, dots, line, plot
from tools.dashboards.tables import (
    HIDDEN,
    RIGHT,
    WRAPPED,
    gauge,
    linked,
    listing,
    number,
    reworded,
    wide,
)

_TRIAL = (picked("trial"), picked("revision"))
_OTHER_TRIAL = (picked("trial", "beside"), picked("revision", "beside_revision"))
_SHAFT = picked("shaft")
_FIXED_PITCH, _HAS_PITCH = '"fixed_pitch" = true', '"fixed_pitch" = false'
_LEVERS = {"Engine, rpm": "engine_rpm", "Pitch, %": "pitch_pct"}
_LEVER_STYLES = {label: number(1, 115) for label in _LEVERS}
_COLUMNS = {name: named(name) for name in TABULATED} | {"stw_knots": "Speed, kn"}
_VERDICT_COLOURS = {"Valid:": "green", "Valid with": "orange", "Not valid": "red", "Superseded": "red"}
_ITS_HOURS = (
    "/d/shaftline-live?${ship:queryparam}&from=${__data.fields.start.numeric}&to=${__data.fields.end.numeric}"
)


def dashboard() -> Dashboard:
    panels = [
        *_verdict(),
        "The propulsion characteristic",
        *map(_map, CHARTED),
        *map(_against_speed, COSTS),
        _lever_table(),
        _budget(),
        *_points(),
        *_as_sailed(),
    ]
    others = '"trial" !~ /^${trial:regex}$/'
    its_summary = "trial_summary", picked("trial", "beside")
    return (
        page("trial", "Trial review", "12h", "", panels)
        .timepicker(TimePicker().hidden(True))
        .with_variable(picker("trial", '"trial_point"', picked("ship"), newest_first=True))
        .with_variable(
            picker("revision", '"trial_point"', picked("ship"), picked("trial"), newest_first=True)
        )
        .with_variable(
            picker("trial", '"trial_curve"', picked("ship"), others, name="beside", newest_first=True)
        )
        .with_variable(looked_up("beside_revision", 'max("revision_number")', *its_summary))
        .with_variable(picker("shaft", '"torque_budget", "trial_trace"', picked("ship"), picked("trial")))
    )


def _verdict() -> list[Any]:
    def headline(title: str, field: str, width: int) -> Any:
        query = select(stored({title: field}, "last"), "trial_summary", *_TRIAL)
        return figure(title, query, width=width).no_value("no result")

    colours = [
        model.RegexMap(
            options=model.DashboardRegexMapOptions(f"/^{start}/", model.ValueMappingResult(color=colour))
        )
        for start, colour in _VERDICT_COLOURS.items()
    ]
    facts = {"Holds for": "basis", "On the day": "conditions", "start": "start_ms", "end": "end_ms"}
    return [
        headline("Verdict", "headline", 9).mappings(colours).text(sized(22)),
        *(headline(QUANTITIES[name].label, f"{name}_text", 5).text(sized(28)) for name in CHARTED),
        listing(
            "",
            select(stored(facts), "trial_summary", *_TRIAL),
            {
                "Time": [
                    option("unit", "time:[Ended] YYYY-MM-DD HH:mm [UTC]"),
                    *wide(250),
                    *linked("See these hours in Live plant", _ITS_HOURS),
                ],
                "start": HIDDEN,
                "end": HIDDEN,
            },
            height=2,
        ).show_header(False),
        listing(
            "Reasons and remarks",
            select(stored({"Remark": "text"}), "trial_remark", *_TRIAL),
            {"Remark": WRAPPED},
            height=5,
            timed=False,
        ).show_header(False),
    ]


def _map(quantity: str) -> Any:
    """Lines of equal value. With a fixed pitch, the one curve over rpm takes their place."""
    label, unit, *_ = QUANTITIES[quantity]
    pitch, own_axis = '"pitch_pct"', [option("custom.axisLabel", named(quantity))]

    def limit(name: str, colour: str, width: int, dashed: bool = True) -> Layer:
        series = {name: (pitch, [*line(colour, width, dashed), option("displayName", name)])}
        return Layer("trial_limit", (*_TRIAL, tagged("limit", name.lower())), "engine_rpm", series, ("line",))

    def over_rpm(measurement: str, condition: str, name: str, expression: str, style: Any) -> Layer:
        return Layer(measurement, (*_TRIAL, condition), "engine_rpm", {name: (expression, style)})

    level = option("displayName", f"${{__field.labels.level}} {unit}")
    # Splitting leaves the other layers among the contours in the legend. Any step on them alone regroups it.
    regroup = transformation("sortBy", sort=[{"field": "Time"}])
    regroup.filter_val = model.MatcherConfig("byName", options="/^trial_(?!contour)/")
    return (
        plot(
            f"{label} over rpm and pitch",
            named("engine_rpm"),
            named("pitch_pct"),
            over_rpm("trial_curve", _HAS_PITCH, "Least fuel", pitch, line("text", 4)),
            over_rpm("trial_point_display", _HAS_PITCH, "Points", pitch, dots("text")),
            over_rpm("trial_curve", _FIXED_PITCH, "Fixed pitch", f'"{quantity}"', line("blue", 2) + own_axis),
            over_rpm(
                "trial_point_display", _FIXED_PITCH, "Its points", f'"{quantity}"', dots("text") + own_axis
            ),
            limit("Measured region", "gray", 1, dashed=False),
            limit("Barred range", "orange", 2),
            limit("Speed limit", "purple", 2),
            limit("Load limit", "red", 4),
            Layer(
                "trial_contour",
                (*_TRIAL, tagged("quantity", quantity)),
                "engine_rpm",
                {"Contour": (pitch, [*line(width=2), level])},
                ("line", "level"),
            ),
            width=8,
            height=14,
        )
        .with_transformation(regroup)
        .description(
            "In the conditions that the top of the page names. A limit is drawn only where the trial "
            "reached it. Where fuel was not measured, the thick line is that of least power."
        )
    )


def _against_speed(quantity: str) -> Any:
    value, u95 = f'"{quantity}"', f'"{quantity}_u95"'

    def curve(conditions: tuple[str, str], variable: str, colour: str) -> Layer:
        def edge(name: str, sign: str) -> tuple[str, Any]:
            shown = option("displayName", f"{name} 95 %")
            return f"{value} {sign} {u95}", [*line(colour, dashed=True), shown, UNLISTED]

        shown = option("displayName", f"{variable.capitalize()} ${{{variable}}}")
        series = {
            f"{variable} curve": (value, [*line(colour, 2), shown]),
            f"{variable} upper": edge("Upper", "+"),
            f"{variable} lower": edge("Lower", "-"),
        }
        return Layer("trial_curve", conditions, "stw_knots", series)

    return plot(
        f"{QUANTITIES[quantity].label} against speed in calm water, with 95 % intervals",
        named("stw_knots"),
        named(quantity),
        curve(_OTHER_TRIAL, "beside", "orange"),
        curve(_TRIAL, "trial", "blue"),
        width=12,
        height=12,
    ).description(
        "At the settings of the lever table, and at each trial's own draught and generator load. The dashed "
        "interval is for that exact speed, so it includes the log's error. The instruments' errors mostly "
        "cancel between two trials, so a change can be real where the intervals overlap: "
        "`shaftline compare` judges it."
    )


def _lever_table() -> Any:
    texts = {_COLUMNS[name]: f"{name}_text" for name in CHARTED}
    rest = {"Fuel, kg/nm": "fuel_kg_nm", "Load, %": "load_pct", "Bounded by": "bound_by"}
    fields = {"Speed, kn": texts["Speed, kn"]} | _LEVERS | texts | rest
    styles = {label: RIGHT + wide(155) for label in texts} | _LEVER_STYLES
    return listing(
        "Lever table: the setting that burns least fuel for each speed",
        select(stored(fields), "trial_curve", *_TRIAL),
        styles | {"Fuel, kg/nm": number(1, 115), "Load, %": number(0, 90)},
        height=15,
        timed=False,
    ).description("Each ± is a 95 % interval for that setting. Load is of the engine's limit at that rpm.")


def _budget() -> Any:
    share, contribution = "Share of the variance", "Standard uncertainty, % of torque"
    fields = stored({"Input": "component", contribution: "contribution_pct", share: "share_pct"})
    return listing(
        "Torque budget",
        select(fields, "torque_budget", *_TRIAL, _SHAFT),
        {"Input": wide(280), contribution: number(3, 270), share: gauge("blue", 100)},
        height=11,
        timed=False,
        order=f"-{contribution}",
    ).description(
        "The inputs combine as a root sum of squares. The 95 % interval is twice the combined value."
    )


def _points() -> list[Any]:
    def table(title: str, texts: dict[str, str], last: dict[str, str]) -> Any:
        fields = stored({"Point": "number"} | _LEVERS | texts | last)
        styles = {"Point": number(0, 65)} | _LEVER_STYLES | {label: RIGHT + wide(150) for label in texts}
        query = select(fields, "trial_point_display", *_TRIAL)
        return listing(title, query, styles, height=15, timed=False, order="Point")

    calm = {_COLUMNS[name]: f"calm_{name}_text" for name in CHARTED}
    calm["Speed corr., %"] = "calm_speed_correction_pct_text"
    measured = {_COLUMNS[name]: f"{name}_text" for name in TABULATED}
    fit = {"R²": "r2", "Lack of fit, p": "lack_of_fit_p", "Residual SD": "residual_sd"}
    coefficient = [option("unit", "sci"), *number(3)]
    return [
        "The points, with 95 % intervals",
        table("In calm water", calm, {"Flags": "flags"}),
        table("As measured", measured, {}),
        listing(
            "Quadratics as sailed: a0 + a1·n + a2·p + a12·n·p + a11·n² + a22·p², in rpm and %",
            select(
                stored({"Quantity": "quantity"} | {term: term for term in TERMS} | fit),
                "trial_surface",
                *_TRIAL,
            ),
            {"Quantity": reworded({name: named(name) for name in SURFACES}) + wide(240)}
            | dict.fromkeys(TERMS, coefficient)
            | {"R²": number(6, 100), "Lack of fit, p": number(3, 120), "Residual SD": number(3, 120)},
            timed=False,
            order="Quantity",
        ).description("Rounded for display. To calculate with them, take the coefficients from the report."),
    ]


def _as_sailed() -> list[Any]:
    def trace(quantity: str) -> Any:
        def layer(label: str, accepted: str, colour: str) -> Layer:
            conditions = picked("trial"), _SHAFT, f'"accepted" = {accepted}'
            return Layer("trial_trace", conditions, "minute", {label: (f'"{quantity}"', dots(colour, 3))})

        layers = layer("Setting and settling", "false", "gray"), layer("Accepted", "true", "green")
        title = QUANTITIES[quantity].label
        return plot(title, "Minutes from the start", named(quantity), *layers, width=12, height=8)

    its_events = tagged("kind", "trial"), picked("trial")
    story = select(stored({"Event": "text"}), "event", *its_events, then="ORDER BY time ASC LIMIT 500")
    return [
        "As it was sailed",
        *map(trace, TRACED),
        listing("What happened", story, height=12),
    ]
