"""A speed trial's numbers as they are shown, in the report, the terminal and the console."""

from shaftline.reports.document import ReportTable
from shaftline.speed_trial.results import SpeedTrialResult
from shaftline.times import iso
from shaftline.wording import ABSENT, fixed

MEASURED = {
    "heading_deg": ("Heading\n°", 0),
    "sog_knots": ("Over ground\nkn", 2),
    "log_knots": ("Log\nkn", 2),
    "shaft_rpm": ("Shaft\nrpm", 1),
    "shaft_power_kw": ("Shaft power\nkW", 0),
    "wind_speed_m_s": ("Wind\nm/s", 1),
    "wind_angle_deg": ("Off the bow\n°", 0),
    "depth_m": ("Depth\nm", 0),
}
RESISTANCES = {
    "reference_wind_m_s": ("Wind at 10 m\nm/s", 1),
    "reference_wind_deg": ("Off the bow\n°", 0),
    "wind_kn": ("Wind\nkN", 1),
    "waves_kn": ("Waves\nkN", 1),
    "water_kn": ("Water\nkN", 1),
    "ideal_power_kw": ("Ideal power\nkW", 0),
    "ideal_rpm": ("Ideal\nrpm", 1),
}
RESULTS = {
    "current_knots": ("Current\nkn", 2),
    "stw_knots": ("Through water\nkn", 2),
    "stw_knots_u95": ("± 95 %\nkn", 2),
    "depth_kw": ("Depth\nkW", 0),
    "displacement_kw": ("Displacement\nkW", 0),
    "shaft_power_kw": ("Corrected shaft power\nkW", 0),
}


def headline_figures(result: SpeedTrialResult) -> list[tuple[str, str, str]]:
    """Each a label, a value and its uncertainty."""
    methods = {"Iterative method": result.iterative, "Mean of means": result.mean_of_means}
    figures = [
        (name, f"{fixed(own.stw_knots, 2)} kn", f"± {fixed(own.u95_knots, 2)} (95 %)")
        if own
        else (name, ABSENT, "")
        for name, own in methods.items()
    ]
    if result.log_error_pct is not None:
        figures.append(
            (
                "Log's error",
                f"{fixed(result.log_error_pct, 2, '+')} %",
                f"± {fixed(result.log_error_u95_pct, 2)} (95 %)",
            )
        )
    return figures


def budget_table(result: SpeedTrialResult) -> ReportTable:
    rows = [(line.source, fixed(line.u95_knots, 3)) for line in result.budget]
    return ReportTable("Uncertainty of the stated speed", ["Source", "95 %\nkn"], rows)


def run_tables(result: SpeedTrialResult) -> list[ReportTable]:
    tables = []
    for title, columns in (
        ("As measured", MEASURED),
        ("Added resistance", RESISTANCES),
        ("Current, depth and displacement", RESULTS),
    ):
        rows = [
            [
                f"{run.number}, {iso(round(run.measured.time))[11:16]}",
                *(
                    _cell(getattr(run.measured if columns is MEASURED else run, name), name, places)
                    for name, (_, places) in columns.items()
                ),
            ]
            for run in result.runs
        ]
        tables.append(ReportTable(title, ["Run\nUTC", *(header for header, _ in columns.values())], rows))
    return tables


def _cell(value: float | None, name: str, places: int) -> str:
    """A wind from port has a negative angle, in every table."""
    return fixed((value + 180) % 360 - 180 if value and name == "wind_angle_deg" else value, places)
