"""A trial, worded for the terminal."""

from collections.abc import Sequence

from shaftline.cli.common import console, print_table
from shaftline.reports.document import ReportTable
from shaftline.times import duration
from shaftline.trial.calm_results import CalmWater
from shaftline.trial.results import AcceptedPoint
from shaftline.trial.view import AnalysedTrial, TrialView


def print_status(trial: TrialView) -> None:
    _print_heading(trial)
    if not (progress := trial.progress):
        return
    if progress.instruction:
        console.print(progress.instruction, style="bold")
    if progress.overload:
        console.print(progress.overload, style="bold red")
    if progress.hindrance:
        console.print(progress.hindrance, style="bold yellow")
    if progress.advice:
        console.print(progress.advice)
    if offer := progress.offer:
        console.print(f"On offer: {offer.setting}. Take it with `shaftline trial take-offer`.")
    console.print(progress.waiting_for)
    console.print(f"About {duration(progress.time_left_s)} of sailing to go.")


def print_result(trial: TrialView) -> None:
    """The verdict and the calm-water result come first, and then the points and the quadratics."""
    # Imported here, as the other subcommands do not need the tables' modules.
    from shaftline.reports import result_tables as tables
    from shaftline.trial.calm_water_display import recompute_hint

    print_status(trial)
    if isinstance(trial, AnalysedTrial):
        console.print(f"The trial is {trial.validity.verdict}.", style="bold")
        for remark in dict.fromkeys([*trial.validity.reasons, *trial.warnings]):
            console.print(f"- {remark}")
    for check in trial.checks_left_out:
        console.print(f"- Not checked. {check}")
    console.print()
    if isinstance(trial, AnalysedTrial) and trial.calm_water:
        _print_calm_water(trial.calm_water, trial.points)
    elif hint := recompute_hint(trial.surfaces):
        console.print(f"{hint}\n")
    if trial.points:
        levers, outputs = ("engine_rpm", "pitch_pct"), ("stw_knots", "engine_power_kw", "fuel_kg_h")
        _print(tables.points_table("Points as measured, with 95 % intervals", trial.points, levers, outputs))
    if trial.surfaces:
        console.print("The quadratics, fitted to the points as measured", style="bold")
        _print(tables.centre_table(trial.surfaces), tables.quality_table(trial.surfaces))
    if isinstance(trial, AnalysedTrial):
        for budget in trial.budget.shafts:
            console.print(
                f"Torque on the {budget.shaft} shaft is known to "
                f"±{budget.expanded_uncertainty_pct:.2f} % (95 %). " + tables.budget_advice(budget)
            )


def _print_calm_water(calm: CalmWater, points: Sequence[AcceptedPoint]) -> None:
    from shaftline.reports import calm_water_tables as tables
    from shaftline.trial.calm_water_display import calm_water_display

    text = calm_water_display(calm, points)
    _print(tables.side_by_side_table(text))
    for sentence in filter(None, (text.summary, text.generator, text.log_check)):
        console.print(sentence)
    if text.needs:
        console.print("\nWhat would narrow the intervals", style="bold")
        for need in text.needs:
            console.print(f"- {need}")
    console.print()
    _print(tables.correction_table(text), tables.leg_table(text), tables.calm_points_table(text, points))


def _print(*tables: ReportTable) -> None:
    for table in tables:
        print_table(table.title, table.headers, table.rows)


def _print_heading(trial: TrialView) -> None:
    revision = f", revision {trial.revision}," if trial.revision > 1 else ""
    banner = "SIMULATED. " if trial.simulated else ""
    state = f"booked for {trial.booked_for}" if trial.state == "booked" else trial.state
    console.print(
        f"{banner}Trial {trial.id}{revision} of {trial.ship} is {state}: "
        f"{trial.accepted} of {trial.planned} points. {trial.end_reason}".strip()
    )
