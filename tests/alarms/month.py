"""Sails simulated ships through passages and port stays, and lists the cross-checks' warnings.

`python -m tests.alarms.month` sails a month. The ships move each second, and give a frame every few.
"""

import argparse
import math
import random
import tempfile
from dataclasses import replace
from pathlib import Path

from shaftline.acquisition.assembler import Assembler
from shaftline.acquisition.setup import Setup
from shaftline.alarms.panel import AlarmPanel
from shaftline.settings.load import load_settings
from shaftline.simulator.physical_ships import COASTER, TANKER
from shaftline.simulator.seas import ORDINARY
from shaftline.simulator.seaway import Machinery, SeagoingVessel
from shaftline.simulator.ships import DESIGNS
from shaftline_drivers.reading import Reading
from tests.campaign.sailing import Options, write_ship
from tests.support.sailing import START, Notebook, write_example

HOUR, FRAME_S = 3600, 10
SHIPS = {"coaster": COASTER, "tanker": TANKER, "bulk carrier": DESIGNS["bulk-34000"]}
"""The coaster has a metered shaft generator, and the bulk carrier a fixed pitch."""


class Trader:
    """`faults` maps a channel to what its instrument makes of the true reading."""

    def __init__(self, folder, ship, seed=1, tide_knots=1):
        self.design, self.faults, self._rng = SHIPS[ship], {}, random.Random(seed)
        self._sea = replace(ORDINARY, tide_knots=tide_knots)
        self._machinery = Machinery(0.2, 0.3) if ship == "coaster" else None
        if self._machinery:
            config = write_ship(folder, "small", Options(generator="metered"))
        else:
            config = write_example(Path(folder), self.design.example)
        self.settings = settings = load_settings(config)
        self._assembler, self.notebook = Assembler(settings, Setup.of(settings)), Notebook()
        self._panel = AlarmPanel(settings, self.notebook)
        wiring = dict(settings.channels) | dict(settings.shaft().channels)
        self._sources = {key: settings.locate(names[0]) for key, names in wiring.items() if names}
        self.seconds, self.current_knots, self._moored, self.frame = 0, 0.0, False, None
        self.new_day()

    def new_day(self):
        """Other weather and other errors of the instruments."""
        self.vessel = SeagoingVessel(self.design, self._sea, self._rng.randrange(10**6), self._machinery)

    def warnings(self, kind="implausible:"):
        """The texts of all that were raised, by key."""
        alarms = self.notebook.documents.values()
        return {alarm["key"]: alarm["text"] for alarm in alarms if alarm["key"].startswith(kind)}

    def standing(self):
        return [each.key for each in self._panel.standing() if each.active and "implausible:" in each.key]

    def sail(self, hours, rpm=None, pitch=None):
        if rpm is not None:
            self.vessel.set_levers(rpm, pitch)
        for _ in range(round(hours * HOUR / FRAME_S)):
            self.vessel.step(FRAME_S)
            self.seconds += FRAME_S
            for key, (value, unit) in self._readings().items():
                if key in self._sources:
                    device, field = self._sources[key]
                    shown = self.faults[key](value) if key in self.faults else value
                    self._assembler.feed(device.name, self.seconds, [Reading(field, shown, unit)])
            self.frame = self._assembler.frame(self.seconds, START + self.seconds)
            self._panel.on_frame(self.frame, ())

    def manoeuvre(self, hours):
        """An order every few minutes, stops and feathered running among them."""
        (low, high), rng, end = self.design.rpm_range, self._rng, self.seconds + hours * HOUR
        while self.seconds < end:
            rpm = rng.choice([0, low, low, rng.uniform(low, 0.9 * high)])
            self.sail(rng.uniform(1, 15) / 60, rpm, rng.choice([0, 10, 25, 40, 60, 80]))

    def lie_in_port(self, hours):
        """She coasts to her berth, where the log shows the stream. A controllable pitch idles first."""
        if self.design.pitch_range:
            self.sail(0.5, self.design.rpm_range[0], 0)
        self.sail(0.5, 0, 0)
        self._moored = True
        self.sail(hours)
        self._moored = False

    def trade(self, days):
        """Passages of 6 to 60 h, each with a steady current of up to a knot, between port stays."""
        (low, high), rng, end = self.design.rpm_range, self._rng, self.seconds + 24 * days * HOUR
        while (left_h := (end - self.seconds) / HOUR) > 0:
            self.new_day()
            self.current_knots = rng.uniform(-1, 1)
            self.manoeuvre(1)
            for _ in range(math.ceil(min(rng.uniform(6, 60), left_h / 2) / 6)):
                self.sail(6, rng.uniform(low, 0.95 * high), rng.uniform(55, 95))
            self.manoeuvre(1)
            self.lie_in_port(min(rng.uniform(3, 24), left_h / 8))

    def _readings(self):
        shown, day = self.vessel.read(), self.vessel.day
        stw, sog = shown.stw_knots, abs(shown.sog_knots + self.current_knots)
        if self._moored:
            stw, sog = math.hypot(day.current_north_m_s, day.current_east_m_s) * 3600 / 1852, 0.0
        return {
            "stw": (stw, "kn"),
            "sog": (sog, "kn"),
            "engine_speed": (shown.rpm, "rpm"),
            "shaft_speed": (shown.rpm / self.design.gear_ratio, "rpm"),
            "pitch": (shown.pitch_pct, "%"),
            "torque": (shown.torque_knm, "kN·m"),
            "fuel_supply": (shown.supply_kg_h, "kg/h"),
            "fuel_return": (shown.return_kg_h, "kg/h"),
            "generator_power": (shown.generator_kw, "kW"),
        }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--ships", nargs="+", choices=SHIPS, default=list(SHIPS))
    options, raised = parser.parse_args(), 0
    for ship in options.ships:
        with tempfile.TemporaryDirectory() as folder:
            trader = Trader(folder, ship, options.seed)
            trader.trade(options.days)
        raised += len(found := trader.warnings())
        print(f"{ship}, simulated: {trader.seconds / HOUR / 24:.1f} days, {len(found)} warnings", flush=True)
        for text in found.values():
            print(f"    {text}")
    raise SystemExit(1 if raised else 0)


if __name__ == "__main__":
    main()
