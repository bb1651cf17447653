"""Gathers readings into frames. It knows no clock, so live data and a replayed log take the same path."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from math import fsum
from operator import mul, neg
from typing import NamedTuple

from shaftline.acquisition.cadence import Cadence
from shaftline.acquisition.channel import STUCK, Channel, Source
from shaftline.acquisition.derive import Derivation, complete_ship
from shaftline.acquisition.fuel import Consumption
from shaftline.acquisition.gnss_time import TIME_FIELDS, Receiver
from shaftline.acquisition.other_consumers import add_consumers
from shaftline.acquisition.setup import Setup
from shaftline.acquisition.sounding import transducer_depth_m
from shaftline.acquisition.stuck import OTHER_METER, SHOULD_MOVE, StuckWatch, rated_fuel_kg_h
from shaftline.frame import Frame, Section
from shaftline.physics.torque import shaft_power_kw, thrust_from_bridge
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.settings.signals import (
    SHAFT_SIGNALS,
    SHIP_SIGNALS,
    SOUNDER_OFFSET,
    SOUNDINGS,
    VOLUME_FLOW,
    Signal,
)
from shaftline.stats.arrays import Floats, floats
from shaftline_drivers.reading import Reading

MOST_OVERSPEED = 2
"""A reading of more than this many times the rated speed is a scaling fault."""
MOST_OVERLOAD = 5
"""A frame with more than this many times the rated power holds a glitch."""
BEYOND_ENGINE = "more than an engine of this rating gives"
METER_ZERO_WANDER = 0.05
"""A flow meter at rest may read this share of the rated consumption below zero."""
TYPICAL_DENSITY_KG_M3 = 900


class _Carried(NamedTuple):
    """How a channel's value becomes a quantity of the frame."""

    measured: str
    quantity: str
    convert: Callable[[float], float]


class _Group:
    """The channels of one shaft, or those of the ship."""

    def __init__(self, channels: dict[str, Channel]) -> None:
        self.channels = channels
        self.torque = channels.get("torque_bridge") or channels.get("torque")
        self.speed = channels.get("engine_speed") or channels.get("shaft_speed")
        supply, returned = channels.get("fuel_supply"), channels.get("fuel_return")
        self._other_meters = {"fuel_supply": returned, "fuel_return": supply} if supply and returned else {}

    def close(self, now: float, plant: Mapping[str, float]) -> Section:
        """`plant` holds the values of the frame before."""
        section, others = Section({}, {}, {}), self._other_meters
        for key, channel in self.channels.items():
            seen = _with_other_meter(plant, others[key]) if key in others else plant
            source = channel.close(now, seen)
            if source is not channel.sources[0]:
                section.labels[f"{key}_source"] = source.name
            if source.value is None:
                section.missing[channel.quantity] = source.reason
            else:
                section.values[channel.quantity] = source.value
        return section


class Assembler:
    def __init__(self, settings: Settings, setup: Setup) -> None:
        self._settings = settings
        self._routes: dict[str, dict[str, list[Source | Receiver]]] = defaultdict(lambda: defaultdict(list))
        self._sources: list[Source] = []
        self.torque_samples: dict[str, Floats] = {}
        """The latest frame's samples in kN·m, of each shaft whose vibration is watched."""
        self._unsigned: set[str] = set()
        self._plants: dict[str, Mapping[str, float]] = {shaft.name: {} for shaft in settings.shafts}
        """The last frame's values of each shaft, with the ship's."""
        first_shaft = settings.shafts[0] if settings.shafts else None
        self._ship = _Group(self._wire(dict(settings.channels), SHIP_SIGNALS, first_shaft))
        self._shafts = {
            shaft.name: _Group(self._wire(dict(shaft.channels), _signals_of(shaft), shaft))
            for shaft in settings.shafts
        }
        self._consumptions = {
            shaft.name: Consumption(rated_fuel_kg_h(shaft))
            for shaft in settings.shafts
            if shaft.channels.fuel_supply
        }
        for fields in self._routes.values():
            siblings = [each for sources in fields.values() for each in sources if isinstance(each, Source)]
            for source in siblings:
                source.siblings = siblings
        self._soundings = self._wire_soundings()
        self.use(setup)

    def use(self, setup: Setup) -> None:
        """Make later frames with another calibration or fuel."""
        self._derivations, self._grade = setup.derivations(), setup.grade_name
        self._carried = {
            name: _carried(group, self._derivations[name]) for name, group in self._shafts.items()
        }

    def receivers(self) -> list[Receiver]:
        """Start to follow the GNSS time of every device. It needs no channel."""
        receivers = []
        for device in self._settings.devices:
            for field in TIME_FIELDS:
                receivers.append(Receiver(f"{device.name}.{field}"))
                self._routes[device.name][field].append(receivers[-1])
        return receivers

    def feed(self, device: str, stamp: float, readings: Sequence[Reading]) -> None:
        if fields := self._routes.get(device):
            for reading in readings:
                for source in fields.get(reading.field, ()):
                    source.add(stamp, reading)

    def frame(self, elapsed_s: float, time: float) -> Frame:
        """The frame of all that was fed since the last one."""
        ship = self._ship.close(elapsed_s, next(iter(self._plants.values()), {}))
        self._add_transducer_depth(ship, elapsed_s)
        add_consumers(ship, self._ship.channels, self._settings.fuel, self._grade)
        complete_ship(ship)
        shafts = {
            name: self._shaft_section(group, self._derivations[name], elapsed_s, ship)
            for name, group in self._shafts.items()
        }
        for shaft in self._settings.shafts:
            if shaft.vibration and (torque := self._shafts[shaft.name].torque):
                derivation = self._derivations[shaft.name]
                signal = floats(torque.source.values)
                self.torque_samples[shaft.name] = (
                    derivation.torque_knm(0) + derivation.knm_per_signal * signal
                )
        for source in self._sources:
            source.clear()
        for name, section in shafts.items():
            self._plants[name] = ship.values | section.values
        return Frame(time, ship, shafts, elapsed_s)

    def _wire(
        self, wiring: Mapping[str, Sequence[str]], signals: Mapping[str, Signal], shaft: Shaft | None
    ) -> dict[str, Channel]:
        """`shaft` is the one whose movements show that a source is stuck."""
        return {
            key: Channel(signals[key], [self._source(name, signals[key], shaft) for name in names])
            for key, names in wiring.items()
            if names
        }

    def _wire_soundings(self) -> dict[str, Source | None]:
        """The sources of depth that measure from the transducer, each with the source of its offset."""
        soundings: dict[str, Source | None] = {}
        for name in self._settings.channels.depth:
            device, field = self._settings.locate(name)
            if field in SOUNDINGS:
                offset = SOUNDINGS[field]
                soundings[name] = (
                    self._source(f"{device.name}.{offset}", SOUNDER_OFFSET, None) if offset else None
                )
        return soundings

    def _add_transducer_depth(self, ship: Section, now: float) -> None:
        for offset in self._soundings.values():
            if offset:
                offset.close(now, {})
        if "depth_m" in ship.values and (name := self._ship.channels["depth"].source.name) in self._soundings:
            draught_m = ship.values.get("draught_m") or self._settings.ship.draught_m
            ship.values["depth_m"] += transducer_depth_m(self._soundings[name], draught_m)

    def _source(self, name: str, signal: Signal, shaft: Shaft | None) -> Source:
        device, field = self._settings.locate(name)
        info, limits, watch = device.describe(field), self._settings.acquisition, None
        if shaft and signal.quantity in SHOULD_MOVE:
            watch = StuckWatch(signal.quantity, shaft, limits.stuck_s)
        source = Source(name, signal, Cadence(limits.stale_s, info.period_s), watch)
        self._routes[device.name][field].append(source)
        self._sources.append(source)
        if info.unsigned:
            self._unsigned.add(name)
        return source

    def _shaft_section(self, group: _Group, derivation: Derivation, now: float, ship: Section) -> Section:
        shaft = derivation.shaft
        raw = group.close(now, self._plants[shaft.name])
        section = Section({}, {}, raw.labels)
        turning = -1 if shaft.speed_signal == "reversed" else 1
        for name, quantity, convert in self._carried[shaft.name]:
            if name in raw.values:
                section.values[quantity] = convert(raw.values[name])
            else:
                section.missing[quantity] = raw.missing[name]
        _drop_impossible_loads(section, derivation)
        if consumption := self._consumptions.get(shaft.name):
            flows = (group.channels.get("fuel_supply"), group.channels.get("fuel_return"))
            by_volume = {flow.quantity for flow in flows if flow and flow.source.unit == VOLUME_FLOW}
            consumption.add(section, raw, by_volume, derivation.grade, now)

        unsigned, covariance = shaft.speed_signal == "unsigned", 0.0
        if group.torque and group.speed:
            torque, speed = group.torque.source, group.speed.source
            unsigned = unsigned or (not shaft.speed_signal and speed.name in self._unsigned)
            if signals := _covariance(torque, speed):
                gearing = shaft.gear_ratio if shaft.channels.engine_speed else 1
                covariance = signals * derivation.knm_per_signal * turning / gearing
        derivation.complete(section, ship, unsigned, covariance)
        return section


def _signals_of(shaft: Shaft) -> dict[str, Signal]:
    fastest = MOST_OVERSPEED * shaft.engine.rated_rpm
    speeds = {"engine_speed": fastest, "shaft_speed": fastest / shaft.gear_ratio}
    signals = SHAFT_SIGNALS | {
        key: SHAFT_SIGNALS[key]._replace(low=-most, high=most) for key, most in speeds.items()
    }
    for key in ("fuel_supply", "fuel_return"):
        lowest = min(signals[key].low, -METER_ZERO_WANDER * rated_fuel_kg_h(shaft))
        signals[key] = signals[key]._replace(low=lowest)
    return signals


def _drop_impossible_loads(section: Section, derivation: Derivation) -> None:
    """One such frame would stay in the day's energy, and as the peak of the shaft power limit."""
    values, shaft = section.values, derivation.shaft
    rpm = values.get("shaft_rpm") or values.get("engine_rpm", 0) / shaft.gear_ratio
    loads_kw = {"generator_power_kw": values.get("generator_power_kw", 0)}
    if "bridge_mv_v" in values:
        loads_kw["bridge_mv_v"] = shaft_power_kw(derivation.torque_knm(values["bridge_mv_v"]), rpm)
    loads_kw["torque_knm"] = shaft_power_kw(values.get("torque_knm", 0), rpm)
    for name, load_kw in loads_kw.items():
        if abs(load_kw) > MOST_OVERLOAD * shaft.engine.rated_power_kw:
            del values[name]
            section.missing[name] = BEYOND_ENGINE


def _with_other_meter(plant: Mapping[str, float], other: Channel) -> Mapping[str, float]:
    meter = other.source
    if meter.measured is None or (meter.value is None and meter.reason != STUCK):
        return plant
    kg_h = meter.measured * (TYPICAL_DENSITY_KG_M3 if meter.unit == VOLUME_FLOW else 1)
    return {**plant, OTHER_METER: -kg_h if other.quantity == "fuel_return_flow" else kg_h}


def _carried(group: _Group, derivation: Derivation) -> list[_Carried]:
    shaft = derivation.shaft
    turning = neg if shaft.speed_signal == "reversed" else float
    every = [
        _Carried("engine_rpm", "engine_rpm", turning),
        _Carried("shaft_rpm", "shaft_rpm", turning),
        _Carried("pitch_pct", "pitch_pct", float),
        _Carried("generator_power_kw", "generator_power_kw", float),
        _Carried("bridge_mv_v", "bridge_mv_v", float),
        _Carried("torque_knm", "torque_knm", derivation.torque_knm),
        _Carried("thrust_kn", "thrust_kn", float),
        _Carried("thrust_bridge_mv_v", "thrust_kn", partial(_thrust_kn, shaft=shaft)),
    ]
    wired = {channel.quantity for channel in group.channels.values()}
    return [each for each in every if each.measured in wired]


def _thrust_kn(bridge_mv_v: float, shaft: Shaft) -> float:
    gauge = shaft.thrust_gauge
    assert gauge, "the settings allow no thrust_bridge without it"
    zeroed = gauge.ahead_sign * (bridge_mv_v - gauge.zero_mv_v.value)
    return thrust_from_bridge(zeroed, gauge.factor.value, shaft.section) / 1000


def _covariance(torque: Source, speed: Source) -> float:
    """Over the frame, with each torque reading paired to the speed reading nearest in time."""
    if len(torque.values) < 2 or len(speed.values) < 2:
        return 0.0
    handovers = [(early + late) / 2 for early, late in pairwise(speed.stamps)]
    paired = [speed.values[bisect_left(handovers, stamp)] for stamp in torque.stamps]
    count = len(paired)
    return fsum(map(mul, torque.values, paired)) / count - fsum(torque.values) / count * (
        fsum(paired) / count
    )
