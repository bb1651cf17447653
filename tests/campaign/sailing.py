"""Sails one trial of a physical ship through a `Rehearsal`, and keeps the truth beside it."""

import re
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Literal, NamedTuple

from shaftline import Rehearsal
from shaftline.settings.load import load_settings
from shaftline.simulator.physical_ships import COASTER, TANKER
from shaftline.simulator.seas import SEAS
from shaftline.simulator.seaway import Machinery, ScaleErrors, SeagoingVessel
from shaftline.simulator.vessel import GLANCE_EVERY_S, Crew
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.record import Trial
from shaftline.trial.store import load_trial
from tests.campaign import recordings
from tests.support.sailing import START, write_example

SHIPS = {"small": COASTER, "large": TANKER}
GENERATOR_SHARE = 0.2
WARM_UP_S = 300


@dataclass(frozen=True)
class Options:
    generator: Literal["metered", "stated", "unmetered"] | None = None
    """A shaft generator that takes 20 % of the rated power, and what the configuration says of it."""
    generator_step: float = 0.0
    """Its load steps up or down by this share, and back, every 25 minutes."""
    torque_limit: float | None = None
    """A load controller trims the pitch above this share of the rated torque."""
    fouling: float = 0.0
    """Added resistance, as a share."""
    sikuliaq: bool = False
    """The log's and the heading's noise are those of R/V Sikuliaq."""
    turn: bool = True
    """False leaves out the turn that a day with an odd seed has."""
    reciprocal: bool = False
    """The crew sails the second half of the points on the reciprocal course, in place of that turn."""
    enter_sea_state: bool = False
    propeller: bool = False
    """The configuration keeps `[propeller]` beside `[hull]`."""
    give_up_h: float = 12


@dataclass(frozen=True)
class Truth:
    """What the simulator knows, and the product must find."""

    ship: str
    options: Options
    scales: ScaleErrors
    supply_kg_h: float
    generator_drive_kw: float
    """What the generator took from the engine, on average over the points."""
    wind_m_s: float
    wave_height_m: float
    water_c: float
    turned_at_s: int | None
    """From the start of the trial."""

    @property
    def design(self):
        return replace(SHIPS[self.ship], fouling=self.options.fouling)

    def calm(self, rpm, pitch):
        """`stw_knots`, `engine_power_kw` and `fuel_kg_h` in calm, deep water at 15 °C."""
        return self.design.steady(rpm, pitch, self.generator_drive_kw)

    def calm_as_metered(self, rpm, pitch):
        """The same, as this day's instruments would show it with their errors of scale."""
        true, scales, drive_kw = self.calm(rpm, pitch), self.scales, self.generator_drive_kw
        returned_kg_h = self.supply_kg_h - true["fuel_kg_h"]
        return {
            "stw_knots": scales.log * true["stw_knots"],
            "engine_power_kw": scales.torque * (true["engine_power_kw"] - drive_kw) + drive_kw,
            "fuel_kg_h": scales.supply * self.supply_kg_h - scales.fuel_return * returned_kg_h,
        }


class Sailed(NamedTuple):
    trial: Trial
    truth: Truth
    hours: float
    waiting_for: str
    """What the console said was in the way, if the crew gave up."""


def write_ship(folder, ship, options):
    path, design = write_example(Path(folder), SHIPS[ship].example), SHIPS[ship]
    text = path.read_text(encoding="utf-8")
    if not options.propeller:
        text = re.sub(r"\[propeller\]\n(.+\n)+", "", text)
    if options.generator == "metered":
        field = 'generator = { table = "holding", address = 8, type = "uint16", unit = "kW" }\n'
        text = text.replace("\ntorque = {", f"\n{field}torque = {{")
        text = text.replace(
            "[shaft.channels]\n", '[shaft.channels]\ngenerator_power = "automation.generator"\n'
        )
    if options.generator == "stated":
        stated = (
            f"generator_power_kw = {{ value = {0.95 * GENERATOR_SHARE * design.rated_kw}, limit_pct = 5 }}"
        )
        text = text.replace("[shaft.torque_meter]", f"{stated}\n[shaft.torque_meter]")
    path.write_text(text, encoding="utf-8")
    return path


def launch(ship, sea, seed, options):
    machinery = Machinery(
        GENERATOR_SHARE * bool(options.generator), options.generator_step, options.torque_limit
    )
    vessel = SeagoingVessel(replace(SHIPS[ship], fouling=options.fouling), SEAS[sea], seed, machinery)
    if options.reciprocal or not options.turn:
        vessel.turn_at_s = None
    if options.sikuliaq:
        vessel.log_noise, vessel.recorded_yaw = recordings.log_noise_knots(seed), recordings.yaw_deg(seed)
    return vessel


def messages(vessel, metered_generator=False):
    """What reaches the PC in this second, as `Rehearsal.feed` takes it."""
    shown, air, values = vessel.read(), vessel.weather, {}
    if "nav" not in shown.lost:
        values |= {
            "nav.VBW.stw": (shown.stw_knots, "kn"),
            "nav.VTG.sog": (shown.sog_knots, "kn"),
            "nav.VTG.course": (shown.course_deg, "deg"),
            "nav.HDT.heading": (shown.heading_deg, "deg"),
            "nav.ROT.rate_of_turn": (shown.turn_deg_min, "deg/min"),
            "nav.RSA.rudder": (shown.rudder_deg, "deg"),
            "nav.DPT.depth": (shown.depth_m, "m"),
            "nav.RMC.latitude": (vessel.latitude_deg, "deg"),
            "nav.RMC.longitude": (vessel.longitude_deg, "deg"),
        }
    if "weather" not in shown.lost:
        values |= {
            "weather.MWV.wind_speed": (shown.wind_m_s, "m/s"),
            "weather.MWV.wind_angle": (shown.wind_angle_deg, "deg"),
            "weather.MDA.air_temperature": (air.air_c, "°C"),
            "weather.MDA.air_pressure": (air.pressure_kpa, "kPa"),
            "weather.MDA.air_humidity": (air.humidity_pct, "%"),
            "weather.MTW.water_temperature": (air.sea_c, "°C"),
        }
    if "automation" not in shown.lost:
        values |= {
            "automation.rpm": (shown.rpm, "rpm"),
            "automation.pitch": (shown.pitch_pct, "%"),
            "automation.torque": (shown.torque_knm, "kN·m"),
            "automation.coolant": (air.coolant_c, "°C"),
        }
        if metered_generator:
            values["automation.generator"] = (round(shown.generator_kw), "kW")
    if "supply" not in shown.lost:
        values["supply.flow"] = (shown.supply_kg_h, "kg/h")
    if "return" not in shown.lost:
        values["return.flow"] = (shown.return_kg_h, "kg/h")
    return values


class Watch:
    """A vessel whose instruments feed a rehearsal, with a crew that follows the console."""

    def __init__(self, rehearsal, vessel, options, fed=None):
        self.rehearsal, self.vessel, self._options, self._fed = rehearsal, vessel, options, fed
        self._crew, self._has_reversed = Crew(vessel), False
        self.generator_drive_kw = []
        """At each second."""

    def sail(self, seconds):
        vessel, metered = self.vessel, self._options.generator == "metered"
        for _ in range(seconds):
            vessel.step(1)
            self.generator_drive_kw.append(vessel.generator_drive_kw)
            frame = START + vessel.seconds, messages(vessel, metered)
            self.rehearsal.feed(*frame)
            if self._fed is not None:
                self._fed.append(frame)

    def follow_trial(self):
        """Until the trial ends or the crew gives up. Returns it as the API shows it."""
        ship, give_up_s = self.rehearsal, self.vessel.seconds + 3600 * self._options.give_up_h
        while (trial := ship.get("/api/trials/current"))["order"] and self.vessel.seconds < give_up_s:
            progress = trial["progress"] or {}
            if progress.get("overload"):
                self._crew.ease()
            elif progress.get("offer"):
                trial = ship.post("/api/trials/current/take-offer")
            if (
                self._options.reciprocal
                and not self._has_reversed
                and 2 * trial["accepted"] > trial["planned"]
            ):
                self._has_reversed, self.vessel.turn_at_s = True, self.vessel.seconds + 1
            order = trial["order"]
            self._crew.follow(order["number"], order["engine_rpm"], order["pitch_pct"])
            self.sail(GLANCE_EVERY_S)
        return trial


def sail_trial(ship="small", sea="ordinary", seed=1, options=None, folder=None, fed=None):
    """Sail one full trial with default settings. A day with an odd seed has a turn.

    `folder` keeps the configuration and the journal, with every frame. `fed`, a list, is given each
    `(utc, values)` that was fed.
    """
    options = options or Options()
    vessel = launch(ship, sea, seed, options)
    with tempfile.TemporaryDirectory() as scratch:
        config = write_ship(folder or scratch, ship, options)
        with Rehearsal(config) as rehearsal:
            watch = Watch(rehearsal, vessel, options, fed)
            watch.sail(WARM_UP_S)
            rehearsal.post("/api/trials", {"sea_state": vessel.sea_state} if options.enter_sea_state else {})
            shown = watch.follow_trial()
            parts = rehearsal.get("/api/health")["parts"]
            assert not (failed := [part for part in parts if part["kind"] == "task"]), failed
        with open_journal(load_settings(config)) as journal:
            trial = load_trial(journal, shown["id"])
    day, turn_s = vessel.day, vessel.turn_at_s
    truth = Truth(
        ship,
        options,
        vessel.scales,
        vessel.supply_kg_h,
        _mean_while_recording(watch.generator_drive_kw, trial),
        day.mean_wind_m_s,
        day.wave_height_m,
        day.water_c,
        turn_s - WARM_UP_S if turn_s and turn_s < vessel.seconds else None,
    )
    waiting_for = (shown["progress"] or {}).get("hindrance") or ""
    return Sailed(trial, truth, (vessel.seconds - WARM_UP_S) / 3600, waiting_for)


def _mean_while_recording(each_second, trial):
    def mean(repetition):
        return fmean(each_second[round(repetition.start - START) : round(repetition.end - START)])

    return fmean([fmean(map(mean, point.repetitions)) for point in trial.points] or each_second)
