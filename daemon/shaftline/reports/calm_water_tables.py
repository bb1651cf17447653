"""A trial's calm-water result as tables, for the report and for the terminal."""

from collections.abc import Sequence

from shaftline.reports.document import ReportTable
from shaftline.reports.result_tables import heading, named, point_label
from shaftline.stats.distributions import NORMAL_95
from shaftline.trial.calm_results import CalmWater
from shaftline.trial.calm_water_display import CalmWaterDisplay, middle_of
from shaftline.trial.results import AcceptedPoint
from shaftline.wording import ABSENT, amount, fixed, half_width


def side_by_side_table(text: CalmWaterDisplay) -> ReportTable:
    rows = [[named(name), each.calm_water, each.as_sailed] for name, each in text.centre.items()]
    return ReportTable(f"At {text.setting}, with 95 % intervals", ["", "In calm water", "As sailed"], rows)


def uncertainty_table(calm: CalmWater, text: CalmWaterDisplay) -> ReportTable:
    """The side-by-side table, with the two parts of each calm-water interval."""
    table, centre = side_by_side_table(text), middle_of(calm.surfaces["stw_knots"].region)
    rows = []
    for name, row in zip(text.centre, table.rows, strict=True):
        surface = calm.surface(name)
        parts = surface.uncertainty(*centre)
        rows.append(
            [
                *row[:2],
                f"± {fixed(100 * parts.expanded / surface.value(*centre), 1)} %",
                half_width(surface.t95 * parts.random, name),
                half_width(NORMAL_95 * parts.common if surface.common else None, name),
                row[2],
            ]
        )
    headers = ["", "In calm water", "Of the\nvalue", "From sea and\nweather, ±", "From\ninstruments, ±"]
    return ReportTable(table.title, [*headers, "As sailed"], rows)


def correction_table(text: CalmWaterDisplay) -> ReportTable:
    rows = [[each.cause, each.speed_pct, each.power_pct] for each in text.corrections]
    title = "Correction to calm water, mean of the points"
    return ReportTable(title, ["Cause", "Speed\n%", "Propeller power\n%"], rows)


def leg_table(text: CalmWaterDisplay) -> ReportTable:
    rows = [
        [leg.number, leg.points, leg.heading_deg, leg.wind_m_s, leg.wind_off_bow_deg, leg.wave_height_m]
        for leg in text.legs
    ]
    headers = ["Leg", "Points", "Heading\n°", "True wind\nm/s", "Off the bow\n°", "Waves assumed\nm"]
    return ReportTable("Legs", headers, rows, (0, 1))


def calm_points_table(text: CalmWaterDisplay, points: Sequence[AcceptedPoint]) -> ReportTable:
    levers = [name for name in ("engine_rpm", "pitch_pct") if any(name in point.means for point in points)]
    rows = [
        [
            point_label(point),
            *(amount(point.means.get(name), name) for name in levers),
            *(cells.get(name, ABSENT) for name in (*text.centre, "speed_correction_pct")),
        ]
        for point, cells in zip(points, text.points, strict=True)
    ]
    headers = ["Point", *map(heading, (*levers, *text.centre)), "Speed\ncorr., %"]
    return ReportTable("Points in calm water, with 95 % intervals", headers, rows)
