"""A speed trial's report."""

from typing import Literal

from matplotlib import rc_context
from matplotlib.figure import Figure

from shaftline.reports.charts import BLUE, FAINT, ORANGE, STYLE, WIDTH_INCHES
from shaftline.reports.document import Bullets, Chart, Document, Headlines, Part, ReportSection, Text, Verdict
from shaftline.reports.html import to_html
from shaftline.reports.pdf import to_pdf
from shaftline.reports.speed_trial_tables import budget_table, headline_figures, run_tables
from shaftline.reports.trial_document import BANNER
from shaftline.speed_trial.results import SpeedTrialResult
from shaftline.version import __version__
from shaftline.wording import moment


def render(result: SpeedTrialResult, ship: str, simulated: bool, form: Literal["html", "pdf"]) -> bytes:
    front: list[Part] = [
        Verdict(result.verdict, bool(result.iterative and not result.limits_passed)),
        Headlines(headline_figures(result)),
        Chart(_chart(result), "Shaft power against speed: as measured over ground, and as corrected."),
        *[Bullets(result.limits_passed)] * bool(result.limits_passed),
        *[budget_table(result)] * bool(result.budget),
        *(Text(note, small=True) for note in result.notes),
    ]
    document = Document(
        "Speed trial",
        f"{ship}, {moment(result.runs[0].measured.time)}",
        BANNER if simulated else "",
        f"Shaftline {__version__}. After ISO 15016 and the ITTC's procedure; no compliance is claimed.",
        [ReportSection("Result", front), ReportSection("The runs", run_tables(result), new_page=True)],
    )
    return to_pdf(document) if form == "pdf" else to_html(document)


@rc_context(STYLE)
def _chart(result: SpeedTrialResult) -> Figure:
    axes = (figure := Figure((WIDTH_INCHES, 3), layout="constrained")).subplots()
    measured = [(run.measured.sog_knots, run.measured.shaft_power_kw) for run in result.runs]
    corrected = [(run.stw_knots, run.shaft_power_kw) for run in result.runs]
    axes.plot(*zip(*measured, strict=True), "x", color=FAINT, label="Measured")
    axes.plot(*zip(*corrected, strict=True), "o", color=BLUE, label="Corrected")
    axes.plot(*zip(*result.curve, strict=True), color=BLUE, linewidth=1)
    if speed := result.iterative:
        axes.errorbar(
            speed.stw_knots,
            result.power_kw,
            xerr=speed.u95_knots,
            fmt="D",
            color=ORANGE,
            label="Stated, 95 %",
        )
    axes.set(xlabel="Speed, kn", ylabel="Shaft power, kW")
    axes.legend()
    return figure
