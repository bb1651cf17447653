"""`shaftline characteristic`."""

from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.service_tables import DaysOption, print_heading
from shaftline.cli.surface_text import print_surfaces
from shaftline.cli.table_options import print_notes
from shaftline.history.blocks import up_to_date
from shaftline.history.characteristic import service_characteristic
from shaftline.reports.result_tables import points_table
from shaftline.settings.load import load_settings
from shaftline.wording import moment


def command(
    config: ConfigOption,
    days: DaysOption = None,
    draught_m: Annotated[
        float | None, typer.Option(min=0.1, max=35, help="What it is for. By default her latest.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Fit a trial's surfaces to 60 days of steady sailing, or name the settings that it lacks."""
    settings = load_settings(config)
    with up_to_date(settings) as journal:
        result = service_characteristic(journal, settings, days, draught_m)
    if as_json:
        print_json(result)
        return
    draught = f" and {result.draught_m:g} m of draught" if result.draught_m else ""
    print_heading(
        f"For calm water{draught}, from {result.blocks:,} valid blocks since {moment(result.start)[:10]}\n",
        result.simulated,
    )
    if points := result.points:
        levers = [name for name in ("engine_rpm", "pitch_pct") if name in points[0].means]
        table = points_table("Settings sailed", points, levers, ("stw_knots", "engine_power_kw", "fuel_kg_h"))
        print_table(table.title, table.headers, table.rows)
    if result.surfaces:
        print_surfaces(result.surfaces)
    else:
        console.print(result.refusal, style="bold")
    if missing := result.missing_settings_text:
        console.print(f"  shaftline trial start --config {config} --settings {missing}")
    print_notes(result.notes)
