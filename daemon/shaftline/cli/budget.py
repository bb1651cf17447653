"""`shaftline budget`: the uncertainty of a torque, input by input."""

from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.errors import InputError
from shaftline.reports.result_tables import budget_advice, budget_table
from shaftline.settings.load import load_settings
from shaftline.trial.budget import shaft_budget


def command(
    config: ConfigOption,
    torque_knm: Annotated[
        float | None, typer.Option(help="The torque at the gauge. By default, that of rated power.")
    ] = None,
    shaft: Annotated[str | None, typer.Option(help="Which shaft. By default the first.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the uncertainty of a torque, and which input to improve."""
    chosen = load_settings(config).shaft(shaft)
    try:
        budget = shaft_budget(chosen, torque_knm)
    except InputError as error:
        raise InputError(f"--torque-knm: {error}") from None
    if as_json:
        print_json(budget)
        return
    table = budget_table(budget)
    print_table(table.title, table.headers, table.rows)
    for sentence in (budget_advice(budget), *budget.notes):
        console.print(sentence)
