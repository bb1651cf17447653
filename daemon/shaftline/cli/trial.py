"""`shaftline trial`."""

from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import typer
from pydantic import JsonValue

from shaftline.cli.client import DaemonClient, DaemonDownError
from shaftline.cli.common import ConfigOption, JsonOption, notices, print_json, print_table
from shaftline.cli.trial_text import print_result, print_status
from shaftline.errors import InputError, NotFoundError
from shaftline.results import Json
from shaftline.settings.load import load_settings
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import journal_if_any, open_journal
from shaftline.times import iso, parse_time
from shaftline.trial.store import current_of, list_trials, load_trial
from shaftline.trial.view import AnalysedTrial, TrialList, TrialView, trial_summary, trial_view

command = typer.Typer(no_args_is_help=True)

TrialArgument = Annotated[
    str, typer.Argument(metavar="TRIAL", help='Its id, or "latest" for the last complete one.')
]
PointOption = Annotated[int | None, typer.Option("--point", help="The point's number.")]
ReasonOption = Annotated[str, typer.Option(help="Kept with the trial.")]
Fore = Annotated[float | None, typer.Option(help="Draught forward.")]
Aft = Annotated[float | None, typer.Option(help="Draught aft.")]
Sea = Annotated[int | None, typer.Option(help="Douglas scale, 0 to 9.")]
WaveHeight = Annotated[float | None, typer.Option(help="Of the wind sea. By default from the wind.")]
SwellHeight = Annotated[float | None, typer.Option(help="By default 0.5 m is assumed.")]
Direction = Annotated[float | None, typer.Option(help="The true direction that it comes from.")]
Notes = Annotated[str | None, typer.Option(help="Anything else worth keeping.")]
Ambient = Annotated[float | None, typer.Option(help="Used where no instrument gives it.")]


@command.command()
def start(
    config: ConfigOption,
    at: Annotated[str | None, typer.Option(help="Book it for this time: ISO 8601, UTC by default.")] = None,
    settings: Annotated[str | None, typer.Option(help="A short trial of these alone: 700/90,900/70")] = None,
    draught_fore_m: Fore = None,
    draught_aft_m: Aft = None,
    sea_state: Sea = None,
    wave_height_m: WaveHeight = None,
    wave_from_deg: Direction = None,
    swell_height_m: SwellHeight = None,
    swell_from_deg: Direction = None,
    notes: Notes = None,
    as_json: JsonOption = False,
) -> None:
    """Start a trial now, or book one."""
    body = _given(
        start_at=iso(parse_time(at)) if at else None,
        settings=_lever_settings(settings) if settings else None,
        draught_fore_m=draught_fore_m,
        draught_aft_m=draught_aft_m,
        sea_state=sea_state,
        wave_height_m=wave_height_m,
        wave_from_deg=wave_from_deg,
        swell_height_m=swell_height_m,
        swell_from_deg=swell_from_deg,
        notes=notes,
    )
    _status(_post(config, "/api/trials", body), as_json)


@command.command()
def status(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Show the order in force, and what the trial is waiting for."""
    _status(_fetch(load_settings(config), "current", None), as_json)


@command.command()
def show(
    config: ConfigOption,
    trial_id: TrialArgument = "current",
    revision: Annotated[int | None, typer.Option(min=1, help="By default the newest.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show a trial's points and its result."""
    trial = _fetch(load_settings(config), trial_id, revision)
    print_json(trial) if as_json else print_result(trial)


@command.command("list")
def list_all(config: ConfigOption, as_json: JsonOption = False) -> None:
    """List the trials in the journal."""
    with journal_if_any(load_settings(config)) as journal:
        trials = [trial_summary(trial) for trial in list_trials(journal)] if journal else []
    if as_json:
        print_json(TrialList(trials=trials))
        return
    rows = [
        (
            each.id,
            str(each.revision),
            each.state,
            f"{each.accepted} of {each.planned}",
            each.validity.verdict if each.validity else "",
        )
        for each in trials
    ]
    print_table("Trials", ["Id", "Revision", "State", "Points", "Verdict"], rows)


@command.command()
def pause(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Free the ship to manoeuvre. The point in hand is sailed again on resuming."""
    _act(config, "pause", as_json)


@command.command()
def resume(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Go on with a paused trial."""
    _act(config, "resume", as_json)


@command.command()
def repeat(config: ConfigOption, point: PointOption = None, as_json: JsonOption = False) -> None:
    """Sail a point again: by default the one accepted last."""
    _act(config, "repeat", as_json, number=point)


@command.command()
def skip(
    config: ConfigOption, reason: ReasonOption, point: PointOption = None, as_json: JsonOption = False
) -> None:
    """Leave a point out: by default the one now ordered."""
    _act(config, "skip", as_json, number=point, reason=reason)


@command.command()
def take_offer(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Sail the nearer setting that was offered after an overload."""
    _act(config, "take-offer", as_json)


@command.command()
def note(
    config: ConfigOption,
    draught_fore_m: Fore = None,
    draught_aft_m: Aft = None,
    sea_state: Sea = None,
    wave_height_m: WaveHeight = None,
    wave_from_deg: Direction = None,
    swell_height_m: SwellHeight = None,
    swell_from_deg: Direction = None,
    notes: Notes = None,
    water_temperature_c: Ambient = None,
    air_temperature_c: Ambient = None,
    air_pressure_kpa: Ambient = None,
    air_humidity_pct: Ambient = None,
    coolant_temperature_c: Ambient = None,
    as_json: JsonOption = False,
) -> None:
    """Add conditions to the trial under way."""
    conditions = {name: value for name, value in locals().items() if name not in ("config", "as_json")}
    _act(config, "conditions", as_json, **conditions)


@command.command()
def abort(config: ConfigOption, reason: ReasonOption = "", as_json: JsonOption = False) -> None:
    """End the trial, or cancel its booking. Accepted points are kept."""
    _act(config, "abort", as_json, reason=reason)


@command.command()
def extend(
    config: ConfigOption,
    settings: Annotated[str, typer.Option(help="As `advise` proposes them: 660/94,700/100")],
    trial_id: TrialArgument = "latest",
    as_json: JsonOption = False,
) -> None:
    """Sail further settings, and merge them into a complete trial."""
    path = f"/api/trials/{quote(trial_id, safe='')}/extend"
    _status(_post(config, path, {"settings": _lever_settings(settings)}), as_json)


@command.command()
def recompute(
    config: ConfigOption,
    reason: ReasonOption,
    trial_id: TrialArgument = "latest",
    new_zero: Annotated[bool, typer.Option("--new-zero", help="Also take the zero now in use.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Recompute a finished trial as a new revision: with corrected constants, or for calm water."""
    from shaftline.trial.revision import recompute_trial  # SciPy would slow every other subcommand.

    settings = load_settings(config)
    with open_journal(settings) as journal:
        new = recompute_trial(journal, settings, trial_id, reason, new_zero)
    print_json(trial_view(new)) if as_json else print_result(trial_view(new))


def _act(config: Path, action: str, as_json: bool, **body: JsonValue) -> None:
    _status(_post(config, f"/api/trials/current/{action}", _given(**body)), as_json)


def _status(trial: TrialView, as_json: bool) -> None:
    print_json(trial) if as_json else print_status(trial)


def _post(config: Path, path: str, body: Json) -> TrialView:
    return _parsed(DaemonClient(load_settings(config)).post(path, body))


def _parsed(answer: Json) -> TrialView:
    return (AnalysedTrial if answer.get("validity") else TrialView).model_validate(answer)


def _given(**values: JsonValue) -> Json:
    return {name: value for name, value in values.items() if value is not None}


def _fetch(settings: Settings, trial_id: str, revision: int | None) -> TrialView:
    """From the daemon; while that is stopped, from the journal."""
    query = f"?revision={revision}" if revision else ""
    try:
        return _parsed(DaemonClient(settings).get(f"/api/trials/{quote(trial_id, safe='')}{query}"))
    except DaemonDownError as down:
        with journal_if_any(settings) as journal:
            if not journal:
                raise
            if trial_id == "current":
                if not (current := current_of(list_trials(journal))):
                    raise NotFoundError(f"no trial has been started yet, and {down}") from None
                trial_id = current.id
            trial = load_trial(journal, trial_id, revision)
        if not trial.has_ended:
            notices.print(f"This trial goes on when the daemon does: {down}")
        return trial_view(trial)


def _lever_settings(text: str) -> list[JsonValue]:
    try:
        pairs = [[float(number) for number in setting.split("/", 1)] for setting in text.split(",")]
    except ValueError:
        raise InputError(
            f'--settings "{text}" should look like 700/90,900/70, or like 85,110 for a fixed pitch'
        ) from None
    return [dict(zip(("engine_rpm", "pitch_pct"), pair, strict=False)) for pair in pairs]
