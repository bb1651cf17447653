"""Simulated ships sailed through the real acquisition and trial code, with no links and no clock."""

import json

from shaftline.acquisition.assembler import Assembler
from shaftline.acquisition.setup import Setup
from shaftline.settings.load import load_settings
from shaftline.simulator import signals
from shaftline.simulator.ships import DESIGNS
from shaftline.simulator.vessel import Crew, Vessel
from shaftline.trial.manager import TrialManager
from shaftline.trial.record import TrialConditions
from shaftline_drivers.reading import Reading
from tests.support import ROOT

START = 1_780_000_000


def example(stem="horyzont-ii", **trial):
    """An example ship's settings, marked as simulated, with changes to [trial]."""
    settings = load_settings(ROOT / "config" / f"{stem}.toml")
    ship = settings.ship.model_copy(update={"simulated": True})
    return settings.model_copy(update={"ship": ship, "trial": settings.trial.model_copy(update=trial)})


def write_example(folder, stem="horyzont-ii"):
    """An example ship's file, marked as simulated, for a `Rehearsal`. Its links are placeholders."""
    text = (ROOT / "config" / f"{stem}.toml").read_text(encoding="utf-8")
    path = folder / "ship.toml"
    path.write_text(text.replace("[ship]\n", "[ship]\nsimulated = true\n", 1), encoding="utf-8")
    return path


class Notebook:
    """An Outlet in memory."""

    def __init__(self):
        self.records, self.documents = [], {}

    def record(self, *records):
        self.records += records

    def document(self, kind, key, body, records=()):
        self.documents[kind, key] = json.loads(json.dumps(body))
        self.records += records


class Voyage:
    """`overrides` maps a channel's key to the value that it reports, or to None for silence."""

    def __init__(self, stem="horyzont-ii", seed=1, roughness=1, settings=None, design=None):
        self.settings = settings or example(stem)
        self.vessel = Vessel(design or DESIGNS[stem], seed, roughness)
        self.overrides = {}
        self.elapsed_s = 0
        self._assembler = Assembler(self.settings, Setup.of(self.settings))

    def utc(self):
        return START + self.elapsed_s

    def frame(self):
        for source, (value, unit) in self.second():
            device, field = self.settings.locate(source)
            self._assembler.feed(device.name, self.elapsed_s, [Reading(field, value, unit)])
        return self._assembler.frame(self.elapsed_s, self.utc())

    def feed(self, rehearsal):
        """Sail one second, and give a `Rehearsal` its frame."""
        values = dict(self.second())
        rehearsal.feed(self.utc(), values)

    def second(self):
        """Sail one second. Returns each source's name, with its value and unit."""
        self.vessel.step(1)
        self.elapsed_s += 1
        reports = list(self._report(self.settings.channels, self._ship_readings()))
        for shaft, hand in zip(self.settings.shafts, self.vessel.design.hands, strict=True):
            reports += self._report(shaft.channels, self._shaft_readings(hand))
        return reports

    def _report(self, channels, readings):
        for key, (value, unit) in readings.items():
            value = self.overrides.get(key, value)
            if value is not None and (sources := getattr(channels, key)):
                yield sources[0], (value, unit)

    def _ship_readings(self):
        vessel, air = self.vessel, self.vessel.weather
        sog = vessel.knots + air.current_knots
        return {
            "stw": (round(vessel.knots + vessel.noise(0.01), 2), "kn"),
            "sog": (sog, "kn"),
            "heading": (vessel.heading_deg, "deg"),
            "rate_of_turn": (vessel.turn_deg_min, "deg/min"),
            "rudder": (vessel.rudder_deg, "deg"),
            "depth": (air.depth_m, "m"),
            "latitude": (vessel.latitude_deg, "deg"),
            "longitude": (vessel.longitude_deg, "deg"),
            "wind_speed": (sog * 1852 / 3600 + air.head_wind_m_s, "m/s"),
            "wind_angle": (0, "deg"),
            "air_temperature": (air.air_c, "°C"),
            "air_pressure": (air.pressure_kpa, "kPa"),
            "air_humidity": (air.humidity_pct, "%"),
            "water_temperature": (air.sea_c, "°C"),
            "coolant_temperature": (air.coolant_c, "°C"),
        }

    def _shaft_readings(self, hand):
        vessel, design = self.vessel, self.vessel.design
        rpm = hand * vessel.rpm * (1 + vessel.noise(0.0005))
        fuel = vessel.fuel_kg_h * (1 + vessel.noise(0.003))
        readings = {
            "engine_speed": (rpm, "rpm"),
            "shaft_speed": (rpm / design.gear_ratio, "rpm"),
            "pitch": (vessel.pitch + vessel.noise(0.03), "%"),
            "torque": (vessel.torque_knm * (1 + vessel.noise(0.003)), "kN·m"),
            "fuel_supply": (fuel * (1.5 if design.fuel_meters == "mass" else 1), "kg/h"),
            "fuel_return": (fuel / 2, "kg/h"),
        }
        if design.steel:
            readings["torque_bridge"] = (
                signals.torque_bridge_mv_v(vessel, hand) + vessel.noise(2e-4),
                "mV/V",
            )
            readings["thrust_bridge"] = (signals.thrust_bridge_mv_v(vessel), "mV/V")
        return readings


class Bridge:
    """A voyage with a trial manager and a crew."""

    def __init__(self, voyage, stored=()):
        self.voyage, self.vessel, self.notebook = voyage, voyage.vessel, Notebook()
        self.manager = TrialManager(
            voyage.settings, Setup.of(voyage.settings), self.notebook, voyage.utc, stored
        )
        self.crew = Crew(voyage.vessel)

    def start(self, **conditions):
        self.manager.start(TrialConditions(**conditions))
        return self

    @property
    def trial(self):
        return self.manager.current()

    @property
    def progress(self):
        return self.manager.view().progress

    def sail(self, seconds):
        for _ in range(seconds):
            trial = self.trial
            if self.crew and trial.state == "running" and trial.pending:
                order = trial.pending[0]
                self.crew.follow(order.number, order.engine_rpm, order.pitch_pct)
            self.manager.on_frame(self.voyage.frame())

    def sail_until(self, condition, most_s=60_000):
        for _ in range(most_s):
            if condition():
                return
            self.sail(1)
        raise AssertionError(f"still waiting: {self.progress}")


def sail_trial(stem="horyzont-ii", seed=1):
    """A complete trial, with no result yet."""
    bridge = Bridge(Voyage(stem, seed)).start(draught_fore_m=5.1, draught_aft_m=5.4, sea_state=2)
    bridge.sail_until(lambda: not bridge.trial.pending)
    return bridge.trial.model_copy(update={"state": "complete", "ended_at": bridge.voyage.utc()})
