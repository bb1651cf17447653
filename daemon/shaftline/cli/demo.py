"""`shaftline demo`."""

import json
import logging
import math
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from shaftline.advice.adviser import RECORD_EVERY_S
from shaftline.cli.client import DaemonClient
from shaftline.cli.common import JsonOption, console, notices, open_browser, print_json, print_table
from shaftline.cli.trial_text import print_result
from shaftline.errors import InputError, ShaftlineError
from shaftline.runtime.logs import configure_logging
from shaftline.runtime.stopping import StopRequest
from shaftline.settings.load import load_settings
from shaftline.settings.shaft import Shaft
from shaftline.simulator import torsion
from shaftline.simulator.berth import Berth
from shaftline.simulator.fleet import FLEET, launch
from shaftline.simulator.helm import Helm, HelmChange
from shaftline.simulator.passage import Passage, values_out_tables, write_configuration
from shaftline.simulator.seas import SEAS
from shaftline.simulator.ships import Design
from shaftline.simulator.signals import displays
from shaftline.simulator.vessel import GLANCE_EVERY_S
from shaftline.stats.arrays import floats
from shaftline.stats.surface import Surface
from shaftline.times import duration
from shaftline.trial.prediction import predict_trial
from shaftline.trial.record import Trial, TrialConditions
from shaftline.trial.view import TrialView

USUAL_PORT = 8750
HISTORY_DAYS = 500
GIVE_UP_S = 12 * 3600


def command(
    auto: Annotated[
        bool, typer.Option("--auto", help="Let the crew sail a trial, print it and exit.")
    ] = False,
    ship: Annotated[str, typer.Option(help=f"One of {', '.join(FLEET)}.")] = "horyzont-ii",
    sea: Annotated[str, typer.Option(help=f"One of {', '.join(SEAS)}.")] = "calm",
    seed: Annotated[
        int,
        typer.Option(min=0, help="Picks the day's weather and noise. Outside a calm, odd days have a turn."),
    ] = 1,
    data_dir: Annotated[Path | None, typer.Option(help="By default a new temporary directory.")] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="For the console: 8750 if it is free.")
    ] = None,
    speed: Annotated[float | None, typer.Option(min=1, max=1000, help="Times faster than life: 20.")] = None,
    history_days: Annotated[
        int | None,
        typer.Option(min=0, max=3650, help="Past service to start with: 500; none with --auto."),
    ] = None,
    influxdb: Annotated[str | None, typer.Option(help="The URL of an InfluxDB 1 server to copy to.")] = None,
    modbus_port: Annotated[
        int | None,
        typer.Option(min=1, max=65_535, help="Serve the values over Modbus TCP on this loopback port."),
    ] = None,
    mqtt: Annotated[str | None, typer.Option(help="The URL of an MQTT broker to publish to.")] = None,
    vibration: Annotated[
        bool, typer.Option("--vibration", help="Stream the shaft's torsional vibration too.")
    ] = False,
    instruments: Annotated[
        bool, typer.Option("--instruments", help="Run only the instruments, to practise commissioning on.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Run the daemon aboard a simulated ship, and serve its console until stopped."""
    if ship not in FLEET:
        raise InputError(f'there is no simulated ship "{ship}"; choose from {", ".join(FLEET)}')
    if sea not in SEAS:
        raise InputError(f'there is no simulated sea "{sea}"; choose from {", ".join(SEAS)}')
    configure_logging(logging.WARNING)
    design, stop = FLEET[ship], StopRequest()
    if vibration and not (design.steel and design.gear_ratio < 10):
        raise InputError(f'"{ship}" has no gauge on a diesel\'s shaft; try --vibration with horyzont-ii')
    directory = data_dir or Path(tempfile.mkdtemp(prefix="shaftline-demo-"))
    if instruments:
        helm = Helm(launch(design, SEAS[sea], seed), speed or 20)
        _run_instruments(helm, directory, port or USUAL_PORT, stop, as_json)
        return
    passage = Passage(
        design,
        directory,
        port or _free_port(0 if auto else USUAL_PORT),
        speed or (math.inf if auto else 20),
        influxdb,
        start_utc=time.time() - (_head_start_s(design) if auto else 0),
        history_days=(0 if auto else HISTORY_DAYS) if history_days is None else history_days,
        sea=SEAS[sea],
        seed=seed,
        more_tables=torsion.TABLE * vibration + values_out_tables(modbus_port, mqtt),
    )
    weather = passage.vessel.describe_sea()
    if SEAS[sea].loses_messages:
        notices.print(
            "The simulated links lose messages in this sea, so expect warnings of busy instruments."
        )
    with passage:
        if not auto:
            _serve(passage, stop, as_json)
            return
        trial = _sail_trial(passage, stop)
        record = passage.daemon.wiring.trials.current()
        assert record
    if as_json:
        print_json(trial)
        return
    print_result(trial)
    _print_against_truth(record, design)
    console.print(f"{weather}.")
    console.print(f"For its report, run: shaftline report --config {passage.config}", soft_wrap=True)


def _head_start_s(design: Design) -> float:
    """So that a whole trial ends before the real clock's now, where Grafana looks."""
    return max(3 * 3600, 120 * design.time_constant_s)


def _free_port(preferred: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", preferred)) as probe:
            return int(probe.getsockname()[1])
    except OSError:
        return _free_port(0)


def _serve(passage: Passage, stop: StopRequest, as_json: bool) -> None:
    url, weather = passage.settings.web.url, passage.vessel.describe_sea()
    if as_json:
        print(json.dumps({"url": url, "config": str(passage.config), "sea": weather}), flush=True)
    else:
        console.print(
            f"SIMULATED: {passage.settings.ship.name} is under way. The console is at {url}", soft_wrap=True
        )
        console.print(f"{weather}.")
        console.print(f"Other commands take --config {passage.config}. Stop with Ctrl-C.", soft_wrap=True)
    open_browser(url)
    while not stop.made:
        passage.step()


def _sail_trial(passage: Passage, stop: StopRequest) -> TrialView:
    trials, began = passage.daemon.wiring.trials, passage.clock.monotonic()
    notices.print(f"SIMULATED: the crew of {passage.settings.ship.name} sails a trial, faster than life.")
    notices.print(f"{(weather := passage.vessel.describe_sea())}.")
    if not (trial := trials.current()) or trial.has_ended:
        notes = f"Sailed by the simulated crew. {weather}."
        trials.start(TrialConditions(sea_state=passage.vessel.sea_state, notes=notes))
    elif trial.state == "paused":
        trials.resume(trial.id)
    shown = None
    while (trial := trials.current()) and trial.pending and not stop.made:
        if (order := trial.pending[0]) != shown:
            shown, sailed = order, duration(passage.clock.monotonic() - began)
            notices.print(f"{sailed:>11}  Point {order.number} of {len(trial.plan)}: {order.setting}")
        passage.step()
        if (sailed_s := round(passage.clock.monotonic() - began)) % GLANCE_EVERY_S == 0:
            _heed_console(passage, sailed_s)
    while (trial := trials.current()) and not trial.has_ended:
        if stop.made:
            raise ShaftlineError(
                f"stopped; to go on, run the demo again with --data-dir {passage.config.parent}"
            )
        time.sleep(0.05)
    # She sails on for long enough to be given advice from the trial.
    for _ in range(RECORD_EVERY_S + 1):
        passage.step()
    if passage.settings.databases:
        passage.flush()  # The model is learnt by now, so the coming hours have expected values.
        notices.print("She sails on up to the present, where Grafana's live page looks.")
        while passage.clock.utc() < time.time() and not stop.made:
            passage.step()
    passage.flush()
    view = trials.view()
    assert view
    return view


def _heed_console(passage: Passage, sailed_s: float) -> None:
    """With nobody at the console, the crew eases an overload, takes an offer and turns back when advised."""
    trials = passage.daemon.wiring.trials
    if not (view := trials.view()) or not (progress := view.progress):
        return
    if sailed_s > GIVE_UP_S:
        reason = progress.hindrance or progress.waiting_for
        raise ShaftlineError(f"the crew gave up after {duration(sailed_s)}. {reason}")
    if progress.advice and passage.vessel.turn_back():
        notices.print(f"{duration(sailed_s):>11}  The bridge turns onto the reciprocal course, as advised.")
    if progress.overload:
        passage.helm.report_overload()
    elif progress.offer:
        with trials.under_way(view.id) as machine:
            machine.take_offer()


def _print_against_truth(trial: Trial, design: Design) -> None:
    """Only a simulated ship can say what the answer should have been."""
    if not (trial.result and trial.result.calm_water):
        return
    settings = list(dict.fromkeys((point.order.engine_rpm, point.order.pitch_pct) for point in trial.points))
    calm, rows = predict_trial(trial, settings).rows, []
    for name, label in (("stw_knots", "Speed"), ("engine_power_kw", "Power"), ("fuel_kg_h", "Fuel")):
        true = floats([design.steady(*setting)[name] for setting in settings])
        quadratic = floats([Surface.of(trial.result.surfaces[name]).value(*setting) for setting in settings])
        reduced, u95 = (floats([getattr(row, key) for row in calm]) for key in (name, f"{name}_u95"))
        errors = (f"{100 * np.nanmax(abs(found / true - 1)):.2f} %" for found in (quadratic, reduced))
        rows.append((label, *errors, f"{sum(abs(reduced - true) <= u95)} of {len(settings)}"))
    console.print()
    print_table(
        "Largest errors against the simulator's truth",
        ["Surface", "Quadratic,\nas sailed", "Reduced to\ncalm water", "95 % intervals\nthat hold it"],
        rows,
    )


def _run_instruments(helm: Helm, directory: Path, port: int, stop: StopRequest, as_json: bool) -> None:
    weather = helm.vessel.describe_sea()
    with Berth(helm, for_practice=True) as berth:
        config = write_configuration(berth.rig, directory, port)
        settings = load_settings(config)
        links = berth.rig.links | {"clock": berth.clock_link}
        if as_json:
            print(json.dumps({"links": links, "config": str(config), "sea": weather}), flush=True)
        else:
            print_table("SIMULATED instruments", ["Device", "Link", "It is"], _described(links))
            print_table("Her plates", ["Particular", "Is"], _plates(settings.shafts[0]))
            console.print(f"{weather}. A finished configuration is in {config}", soft_wrap=True)
            console.print(
                "To set her up yourself, run `shaftline setup` in an empty folder, and open Practice."
            )
            console.print(f"The crew follows the orders of a daemon on port {port}.\n{_COMMANDS}")
        threading.Thread(target=_obey_keyboard, args=[berth, as_json], daemon=True).start()
        daemon = DaemonClient(settings)
        while not stop.made:
            if not berth.in_step:
                _fetch_order(daemon, helm)
            time.sleep(0.3)


def _fetch_order(daemon: DaemonClient, helm: Helm) -> None:
    with suppress(ShaftlineError):
        trial = daemon.get("/api/trials/current")
        if trial["state"] == "running" and (order := trial["order"]):
            helm.crew_on_duty = True
            helm.pass_order(order["number"], order["engine_rpm"], order["pitch_pct"])


def _plates(shaft: Shaft) -> Iterator[tuple[str, str]]:
    """What set-up asks for, and a real ship has on her engine and in her drawings."""
    yield "Engine", f"{shaft.engine.rated_power_kw:g} kW at {shaft.engine.rated_rpm:g} rpm"
    yield "Gear ratio", f"{shaft.gear_ratio:g}"
    if (gauge := shaft.torque_gauge) and shaft.outer_diameter_mm:
        yield (
            "Shaft's diameter",
            f"{shaft.outer_diameter_mm.value:g} mm, bore {shaft.inner_diameter_mm.value:g} mm",
        )
        yield "Gauge factor", f"{gauge.factor.value:g}"
        if gauge.resistance_ohm and gauge.shunt_ohm:
            yield "Gauge and shunt", f"{gauge.resistance_ohm.value:g} and {gauge.shunt_ohm.value:g} Ω"


def _described(links: dict[str, str]) -> list[tuple[str, str, str]]:
    return [
        (name, link, next(text for ending, text in _DEVICES.items() if name.endswith(ending)))
        for name, link in links.items()
    ]


_DEVICES = {
    "amplifier": "ME-Systeme GSV-2, 2 mV/V",
    **dict.fromkeys(("supply", "starboard-fuel"), "Siemens MASS 6000, unit 1"),
    "return": "Siemens MASS 6000, unit 2",
    "port-fuel": "Siemens MASS 6000, unit 3",
    "automation": "Modbus: rpm, pitch, coolant",
    "power-meter": "Modbus, with an unknown map",
    **dict.fromkeys(("nav", "weather"), "NMEA"),
    "clock": "Her quick time, for set-up",
}
_COMMANDS = (
    'Press Enter to read her displays. Type an rpm and a pitch ("830 80"), "stop", "shunt on" or '
    '"shunt off". Ctrl-C ends it.'
)


def _obey_keyboard(berth: Berth, as_json: bool) -> None:
    helm = berth.helm
    # Not sys.stdin: a thread blocked on that would hold its lock while Python exits.
    for line in open(sys.stdin.fileno(), closefd=False):  # noqa: SIM115
        words = line.lower().split()
        if not words:
            _print_displays(displays(helm.vessel), as_json)
            continue
        if words in (["shunt", "on"], ["shunt", "off"]):
            helm.vessel.shunt_on = words[1] == "on"
            continue
        try:
            levers = [0.0] if words == ["stop"] else [float(word) for word in words]
            helm.change(HelmChange(**dict(zip(("engine_rpm", "pitch_pct"), levers, strict=False))))
        except ValueError:
            notices.print(_COMMANDS)


def _print_displays(shown: dict[str, str], as_json: bool) -> None:
    if as_json:
        print(json.dumps({"displays": shown}), flush=True)
    else:
        print_table("SIMULATED displays", ["Display", "Shows"], shown.items())
