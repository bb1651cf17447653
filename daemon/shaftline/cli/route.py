"""`shaftline route`: the service parameters to expect on a route."""

from pathlib import Path
from typing import Annotated

import typer

from shaftline.advice.routes.prediction import predict_file
from shaftline.advice.routes.request import RouteRequest, Rule, example_routes
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json
from shaftline.cli.model_options import (
    DraughtOption,
    GeneratorOption,
    MonthsOption,
    PitchOption,
    print_caveats,
)
from shaftline.cli.service_tables import print_service_parameters
from shaftline.cli.table_options import with_table_options
from shaftline.history.publish import publish_route
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import present_time
from shaftline.tables.options import TableOptions

RULES = {"hold-speed": "holding the ordered speed", "full-power": "as fast as the engine allows"}


@with_table_options
def command(
    table: Annotated[
        Path, typer.Argument(help=f"The route's table, or an example: {', '.join(example_routes())}.")
    ],
    config: ConfigOption,
    table_options: TableOptions,
    rule: Annotated[
        Rule, typer.Option(help="Either way, on at most 90 % of the rated power.")
    ] = "hold-speed",
    speed_knots: Annotated[
        float | None, typer.Option(help="The ordered speed, in place of the table's.")
    ] = None,
    draught_m: DraughtOption = None,
    months_since_docking: MonthsOption = None,
    pitch_pct: PitchOption = None,
    generator_power_kw: GeneratorOption = None,
    keep: Annotated[bool, typer.Option("--keep", help="Also record it, for Grafana.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Predict thrust, rpm, efficiency, power and speed on a route, from its wave statistics."""
    request = RouteRequest.from_options(
        rule=rule,
        speed_knots=speed_knots,
        draught_m=draught_m,
        months_since_docking=months_since_docking,
        pitch_pct=pitch_pct,
        generator_power_kw=generator_power_kw,
    )
    path = table if table.exists() else example_routes().get(str(table), table)
    settings = load_settings(config)
    result = predict_file(settings, path, request, table_options)
    if keep:
        with open_journal(settings, create=True) as journal:
            publish_route(journal, f"{result.route}, {result.rule}", result, present_time(journal))
    if as_json:
        print_json(result)
        return
    console.print(f"{result.route}: {result.situations:,} situations, {RULES[rule]}.\n")
    print_service_parameters(result)
    print_caveats(result.accuracy, result.warnings, result.notes)
