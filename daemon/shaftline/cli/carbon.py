"""`shaftline carbon`."""

from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.service_tables import print_heading
from shaftline.cli.table_options import print_notes
from shaftline.history.blocks import up_to_date
from shaftline.history.carbon.rating import carbon_rating
from shaftline.quantities import CONSUMER_NAMES
from shaftline.settings.carbon import KeptRating
from shaftline.settings.load import load_settings
from shaftline.wording import fixed


def command(
    config: ConfigOption,
    year: Annotated[int | None, typer.Option(help="By default the one in which the record ends.")] = None,
    wanted_rating: Annotated[KeptRating | None, typer.Option(help="By default the configured one.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Estimate the year's carbon intensity (CII), its rating, and what would keep a wanted one."""
    settings = load_settings(config)
    with up_to_date(settings) as journal:
        result = carbon_rating(journal, settings, year, wanted_rating)
    if as_json:
        print_json(result)
        return
    print_heading(result.verdict, result.simulated)
    for line in (*result.missing, *(result.keeping.advice if result.keeping else ())):
        console.print(line)
    console.print(
        f"\n{result.co2_t:,.0f} t of CO₂ over {result.distance_nm:,.0f} nm, "
        f"for {result.capacity:,.0f} {result.capacity_unit}."
    )
    if result.required:
        ends = ", ".join(f"{name} {end:.2f}" for name, end in zip("ABCD", result.boundaries, strict=True))
        console.print(f"{result.required:.2f} is required. The ratings end at: {ends}.\n")
    rows = [
        (
            CONSUMER_NAMES[own.consumer],
            own.grade,
            *(fixed(t, 1) for t in (own.fuel_t, own.not_under_way_t, own.co2_t)),
        )
        for own in result.fuel
    ]
    print_table("Fuel", ["Consumer", "Grade", "Burnt, t", "Not under way, t", "CO₂, t"], rows)
    print_notes(result.notes)
