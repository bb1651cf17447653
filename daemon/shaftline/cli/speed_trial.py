"""`shaftline speed-trial`."""

import math
from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from shaftline.cli.client import DaemonClient
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.report import write_into
from shaftline.cli.service_tables import print_heading
from shaftline.cli.table_options import print_notes, with_table_options
from shaftline.errors import InputError
from shaftline.reports.jobs import render_speed_trial
from shaftline.reports.speed_trial_tables import budget_table, headline_figures, run_tables
from shaftline.settings.load import load_settings
from shaftline.speed_trial.analysis import analyse_runs
from shaftline.speed_trial.guide import SpeedTrialView, keep_log_error
from shaftline.speed_trial.record import SpeedTrialRequest, load_speed_trial
from shaftline.speed_trial.results import SpeedTrialResult
from shaftline.speed_trial.table import read_runs
from shaftline.storage.ship_journal import open_journal
from shaftline.tables.options import TableOptions

command = typer.Typer(no_args_is_help=True)
API = "/api/speed-trials"
Power = Annotated[float | None, typer.Option(help="The shaft power to state the speed at.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="A folder to write the report into.")]


@command.command()
@with_table_options
def fit(
    table: Annotated[
        Path, typer.Argument(help="A row a run: time, heading_deg, sog_knots, shaft_rpm, shaft_power_kw.")
    ],
    config: ConfigOption,
    table_options: TableOptions,
    power_kw: Power = None,
    keep: Annotated[
        bool, typer.Option("--keep", help="Keep the log's error for later trials and the trend.")
    ] = False,
    output: Output = None,
    as_json: JsonOption = False,
) -> None:
    """Analyse a speed trial from a table of its runs."""
    if power_kw is not None and not 0 < power_kw < math.inf:
        raise InputError("--power-kw must be above zero")
    settings, (runs, notes) = load_settings(config), read_runs(table, table_options)
    result = analyse_runs(runs, settings, power_kw)
    if keep:
        with open_journal(settings, create=True) as journal:
            if not keep_log_error(journal, result):
                raise InputError(f"{table}: there is no log's error to keep; it needs a column stw_knots")
    print_notes(notes)
    _show(result, settings.ship.name, settings.ship.simulated, output, as_json)


@command.command()
def report(
    config: ConfigOption,
    trial: Annotated[str, typer.Argument(help="Its id.")] = "latest",
    output: Output = None,
    as_json: JsonOption = False,
) -> None:
    """Show the result of a guided speed trial."""
    with open_journal(load_settings(config)) as journal:
        found = load_speed_trial(journal, trial)
    if not found.result:
        raise InputError(f"speed trial {found.id} is {found.state}, and has no result")
    _show(found.result, found.ship, found.simulated, output, as_json)


@command.command()
def start(
    config: ConfigOption,
    heading_deg: Annotated[
        float | None, typer.Option(help="Into the waves. By default the present one.")
    ] = None,
    engine_rpm: Annotated[list[float] | None, typer.Option(help="Once for each setting.")] = None,
    pitch_pct: Annotated[float | None, typer.Option(help="By default the present one.")] = None,
    double_runs: Annotated[int, typer.Option(help="At each setting.")] = 2,
    power_kw: Power = None,
    wave_height_m: Annotated[
        float | None, typer.Option(help="By default it is estimated from the wind.")
    ] = None,
    wave_direction_deg: Annotated[float | None, typer.Option(help="True, where they come from.")] = None,
    swell_height_m: Annotated[float | None, typer.Option(help="Its significant height.")] = None,
    swell_direction_deg: Annotated[float | None, typer.Option(help="True, where it comes from.")] = None,
    draught_m: Annotated[float | None, typer.Option(help="The mean draught.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Have the daemon guide a speed trial. The console shows its orders."""
    try:
        request = SpeedTrialRequest(
            heading_deg=heading_deg,
            engine_rpm=tuple(engine_rpm or ()),
            pitch_pct=pitch_pct,
            double_runs=double_runs,
            power_kw=power_kw,
            wave_height_m=wave_height_m,
            wave_direction_deg=wave_direction_deg,
            swell_height_m=swell_height_m,
            swell_direction_deg=swell_direction_deg,
            draught_m=draught_m,
        )
    except ValidationError as error:
        raise InputError("; ".join(f"{own['loc'][0]}: {own['msg']}" for own in error.errors())) from None
    _status(DaemonClient(load_settings(config)).post(API, request.model_dump()), as_json)


@command.command()
def status(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Show the present order."""
    _status(DaemonClient(load_settings(config)).get(f"{API}/current"), as_json)


@command.command()
def finish(config: ConfigOption, as_json: JsonOption = False) -> None:
    """End it now, and analyse the runs so far."""
    _status(DaemonClient(load_settings(config)).post(f"{API}/current/finish", {}), as_json)


def _status(answer: object, as_json: bool) -> None:
    view = SpeedTrialView.model_validate(answer)
    if as_json:
        print_json(view)
    elif not (trial := view.trial):
        console.print("No speed trial has been started.")
    else:
        now = (
            view.progress.text
            if view.progress
            else trial.result.verdict
            if trial.result
            else trial.end_reason
        )
        console.print(
            f"Speed trial {trial.id} is {trial.state}: {len(trial.runs)} of {len(trial.plan)} runs. {now}"
        )


def _show(result: SpeedTrialResult, ship: str, simulated: bool, output: Path | None, as_json: bool) -> None:
    if output:
        write_into(
            output,
            {
                output / "speed-trial.html": render_speed_trial(result, ship, simulated, "html"),
                output / "speed-trial.pdf": render_speed_trial(result, ship, simulated, "pdf"),
            },
        )
    if as_json:
        print_json(result)
        return
    print_heading(result.verdict, simulated)
    for line in (
        *(f"{name}: {value} {u95}" for name, value, u95 in headline_figures(result)),
        *result.limits_passed,
    ):
        console.print(line)
    for shown in (*[budget_table(result)] * bool(result.budget), *run_tables(result)):
        print_table(shown.title, shown.headers, shown.rows)
    print_notes(result.notes)
