"""`shaftline fuel`."""

from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.maintenance.fuel_change import change_fuel, fuel_overview, known_grade
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import present_time
from shaftline.times import iso, parse_time


def command(
    config: ConfigOption,
    grade: Annotated[str | None, typer.Argument(help="The grade that the engine burns from now on.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the fuel in use, or record a change-over. A running daemon follows within seconds."""
    settings = load_settings(config)
    grade = None if grade is None else known_grade(settings, grade)
    with open_journal(settings, create=True) as journal:
        if grade:
            change_fuel(journal, settings, grade, present_time(journal))
        fuel = fuel_overview(journal, settings)
    if as_json:
        print_json(fuel)
        return
    rows = [
        (
            each.name,
            *(
                "–" if value is None else f"{value:g}"
                for value in (each.lcv_kj_kg, each.density_15c_kg_m3, each.co2_t_per_t)
            ),
        )
        for each in fuel.grades
    ]
    print_table("Fuels", ["Grade", "LCV, kJ/kg", "Density, kg/m³", "CO₂, t/t"], rows)
    since = f", since {iso(int(parse_time(fuel.changes[-1].time)))}" if fuel.changes else ""
    console.print(f"In use: {fuel.grade}{since}.")
