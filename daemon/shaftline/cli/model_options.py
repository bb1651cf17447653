"""What the commands of the ship's model share."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from shaftline.cli.common import console
from shaftline.cli.table_options import print_notes
from shaftline.ship_model.model import ModelAccuracy


def condition(explanation: str) -> Any:
    return typer.Option(help=explanation, rich_help_panel="Conditions", show_default=False)


DraughtOption = Annotated[float | None, condition("Mean draught. By default the usual one.")]
MonthsOption = Annotated[float | None, condition("Roughens the hull and the propeller. By default 0.")]
PitchOption = Annotated[float | None, condition("Hold a controllable pitch at this setting.")]
GeneratorOption = Annotated[
    float | None, condition("The shaft generators' electrical load. By default the present or usual one.")
]


def print_caveats(accuracy: ModelAccuracy | None, warnings: Sequence[str], notes: Sequence[str]) -> None:
    """How far a result can be trusted, and where the model is outside its range."""
    if accuracy:
        console.print(accuracy.statement)
    for warning in warnings:
        console.print(f"Warning: {warning}")
    print_notes(notes)
