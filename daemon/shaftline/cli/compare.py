"""`shaftline compare`: two trials at equal speed in calm water."""

from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.comparison_display import DisplayedComparison, displayed_comparison
from shaftline.trial.store import load_trial
from shaftline.wording import moment


def command(
    first: Annotated[str, typer.Argument(help="The earlier trial's id.")],
    second: Annotated[str, typer.Argument(help='The later trial\'s id, or "latest".')],
    config: ConfigOption,
    as_json: JsonOption = False,
) -> None:
    """Say whether power and fuel at equal speed in calm water changed beyond the uncertainty."""
    settings = load_settings(config)
    with open_journal(settings) as journal:
        earlier, later = (load_trial(journal, trial_id) for trial_id in (first, second))
    comparison = displayed_comparison(earlier, later, settings)
    if as_json:
        print_json(comparison)
    else:
        _show(comparison)


def _show(comparison: DisplayedComparison) -> None:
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
    for table in comparison.tables.values():
        rows = [
            [row.stw_knots, row.first, row.second, row.change, row.change_pct, "yes" if row.changed else "no"]
            for row in table.rows
        ]
        print_table(table.title, ["Knots", "A", "B", "B − A", "%", "Changed"], rows)
    for note in comparison.notes:
        console.print(note)
