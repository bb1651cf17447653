"""A trial, worded for the terminal."""

from shaftline.cli.common import console, print_table
from shaftline.times import duration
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
    # Imported here, as the other subcommands need none of what it brings in.
    from shaftline.reports import result_tables as tables

    print_status(trial)
    shown = []
    if trial.points:
        outputs = ("stw_knots", "engine_power_kw", "fuel_kg_h")
        shown.append(
            tables.points_table(
                "Points, with 95 % intervals", trial.points, ("engine_rpm", "pitch_pct"), outputs
            )
        )
    if trial.surfaces:
        shown += [tables.centre_table(trial.surfaces), tables.quality_table(trial.surfaces)]
    console.print()
    for table in shown:
        print_table(table.title, table.headers, table.rows)
    if isinstance(trial, AnalysedTrial):
        for budget in trial.budget.shafts:
            console.print(
                f"Torque on the {budget.shaft} shaft is known to "
                f"±{budget.expanded_uncertainty_pct:.2f} % (95 %). " + tables.budget_advice(budget)
            )
        console.print(f"The trial is {trial.validity.verdict}.", style="bold")
        for remark in dict.fromkeys([*trial.validity.reasons, *trial.warnings]):
            console.print(f"- {remark}")
    for check in trial.checks_left_out:
        console.print(f"- Not checked. {check}")


def _print_heading(trial: TrialView) -> None:
    revision = f", revision {trial.revision}," if trial.revision > 1 else ""
    banner = "SIMULATED. " if trial.simulated else ""
    state = f"booked for {trial.booked_for}" if trial.state == "booked" else trial.state
    console.print(
        f"{banner}Trial {trial.id}{revision} of {trial.ship} is {state}: "
        f"{trial.accepted} of {trial.planned} points. {trial.end_reason}".strip()
    )
