"""`shaftline compare`: two trials at equal speed in calm water."""

from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.reports.result_tables import named
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.comparison import Comparison, compare
from shaftline.trial.prediction import with_current_analysis
from shaftline.trial.store import load_trial
from shaftline.wording import amount, fixed, moment, plus_minus


def command(
    first: Annotated[str, typer.Argument(help="The earlier trial's id.")],
    second: Annotated[str, typer.Argument(help='The later trial\'s id, or "latest".')],
    config: ConfigOption,
    as_json: JsonOption = False,
) -> None:
    """Say whether power and fuel at equal speed in calm water changed beyond the uncertainty."""
    settings = load_settings(config)
    with open_journal(settings) as journal:
        trials = [load_trial(journal, trial_id) for trial_id in (first, second)]
    comparison = compare(*(with_current_analysis(trial, settings) for trial in trials))
    if as_json:
        print_json(comparison)
    else:
        _show(comparison)


def _show(comparison: Comparison) -> None:
    for letter, trial in zip("AB", comparison.trials, strict=True):
        kind = ", SIMULATED" if trial.simulated else ""
        console.print(f"{letter}: {trial.id}, revision {trial.revision}, {moment(trial.started_at)}{kind}")
    console.print("Both are reduced to calm water, and compared at equal speed through the water.")
    console.print()
    for quantity in comparison.quantities.values():
        console.print(quantity.verdict, style="bold")
    for warning in comparison.warnings:
        console.print(f"Warning: {warning}")
    console.print()
    pitch = "" if comparison.pitch_pct is None else f", at {comparison.pitch_pct:g} % pitch"
    for name, quantity in comparison.quantities.items():
        rows = [
            [
                fixed(row.stw_knots, 2),
                *(amount(value, name) for value in row.values),
                plus_minus(row.change, row.uncertainty.expanded, name, "+"),
                f"{fixed(row.change_pct, 1, '+')} ± {fixed(row.expanded_uncertainty_pct, 1)}",
                "yes" if row.changed else "no",
            ]
            for row in quantity.speeds
        ]
        print_table(
            f"{named(name)}, in calm water{pitch}", ["Knots", "A", "B", "B − A", "%", "Changed"], rows
        )
    console.print("Intervals are 95 %, and include what is unknown of both days' weather.")
    if cancelled := comparison.cancelled:
        console.print(f"Taken to be the same error in both, and cancelled: {'; '.join(cancelled)}.")
    if counted := comparison.not_cancelled:
        console.print(f"Counted in each trial: {'; '.join(counted)}.")
