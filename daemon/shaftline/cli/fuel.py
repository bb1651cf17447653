"""`shaftline fuel`."""

from typing import Annotated

import typer

from shaftline.acquisition.setup import FuelChange, load_fuel_changes, load_setup, save_fuel_change
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.errors import InputError
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import present_time
from shaftline.times import iso
from shaftline.trial.store import refuse_during_trial


def command(
    config: ConfigOption,
    grade: Annotated[str | None, typer.Argument(help="The grade that the engine burns from now on.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the fuel in use, or record a change-over. A running daemon follows within seconds."""
    settings = load_settings(config)
    grades = settings.fuel.all_grades
    grade = grade and settings.fuel.spelling(grade)
    if grade is not None and grade not in grades:
        raise InputError(
            f'{config} has no grade "{grade}", only {", ".join(grades)}; '
            f"add [fuel.grades.{grade}] and restart the daemon"
        )
    with open_journal(settings, create=True) as journal:
        if grade is not None and grade != load_setup(journal, settings).grade_name:
            refuse_during_trial(journal, "a change of fuel")
            save_fuel_change(journal, FuelChange(time=present_time(journal), grade=grade))
        setup, changes = load_setup(journal, settings), load_fuel_changes(journal)

    if as_json:
        history = [{"time": iso(change.time), "grade": change.grade} for change in changes]
        print_json({"grade": setup.grade_name, **setup.grade.model_dump(), "changes": history})
        return
    rows = [
        (
            name,
            *(
                "–" if value is None else f"{value:g}"
                for value in (each.lcv_kj_kg, each.density_15c_kg_m3, settings.fuel.co2_factor(name))
            ),
        )
        for name, each in grades.items()
    ]
    print_table("Fuels", ["Grade", "LCV, kJ/kg", "Density, kg/m³", "CO₂, t/t"], rows)
    console.print(
        f"In use: {setup.grade_name}" + (f", since {iso(int(changes[-1].time))}." if changes else ".")
    )
