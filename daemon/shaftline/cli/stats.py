"""`shaftline stats`."""

from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json
from shaftline.cli.service_tables import DaysOption, print_heading, print_service_parameters
from shaftline.cli.table_options import print_notes
from shaftline.history.blocks import up_to_date
from shaftline.history.statistics import Selection, statistics
from shaftline.performance.service_parameters import LABELS
from shaftline.settings.load import load_settings
from shaftline.times import parse_time
from shaftline.wording import moment


def command(
    config: ConfigOption,
    start: Annotated[str | None, typer.Option(help="ISO 8601, UTC by default.")] = None,
    end: Annotated[str | None, typer.Option(help="Likewise.")] = None,
    days: DaysOption = None,
    voyage: Annotated[str | None, typer.Option(help="One voyage of the logbook.")] = None,
    route: Annotated[str | None, typer.Option(help="All the logbook's voyages on this route.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show how the ship was really run: means, histograms and the sea margin. By default of all time."""
    settings = load_settings(config)
    first, last = (parse_time(text) if text else None for text in (start, end))
    with up_to_date(settings) as journal:
        result = statistics(journal, settings, Selection(first, last, voyage, route, days))
    if as_json:
        print_json(result)
        return
    coverage = result.coverage
    print_heading(
        f"{voyage or route or 'Service'}, {moment(result.start)} to {moment(result.end)}", result.simulated
    )
    console.print(
        f"{coverage.recorded_pct:.1f} % of {coverage.period_h:,.1f} h is recorded. "
        f"The {coverage.under_way_h:,.1f} h under way count.\n"
    )
    if result.means:
        print_service_parameters(result)
    if result.calm_reference and result.working_point:
        console.print(f"Calm water is from {result.calm_reference}.")
    if estimated := [LABELS[name].label.lower() for name in result.estimated]:
        console.print(f"Estimated by the ship's model, and not measured: {', '.join(estimated)}.")
    print_notes(result.notes)
