"""Detects a frozen sensor: its value stays exactly the same while the quantities that drive it change."""

from collections.abc import Callable, Mapping

from shaftline.settings.shaft import Shaft

SETTLE_S = 2
"""Instruments report one change at slightly different times."""
LOG_PATIENCE = 3
"""A speed log gets this many times `stuck_s`: a hull responds slowly, and many logs resolve only 0.1 kn."""
TYPICAL_SFOC_KG_KWH = 0.2

OTHER_METER = "other_meter_kg_h"
"""In the plant values of a fuel meter's watch: what the engine's other meter adds to the net flow."""


def rated_fuel_kg_h(shaft: Shaft) -> float:
    """A rough consumption at rated power, for scaling thresholds."""
    return TYPICAL_SFOC_KG_KWH * shaft.engine.rated_power_kw


class PlantChange:
    """How far the plant has moved since a sensor last did, as shares of full scale."""

    def __init__(self, shaft: Shaft) -> None:
        self.before: dict[str, float] = {}
        self.now: Mapping[str, float] = {}
        self.other_meter_range = (0.0, 0.0)
        """The least and the greatest change of the other fuel meter since `before`."""
        self._scales = {
            "engine_rpm": shaft.engine.rated_rpm,
            "engine_power_kw": shaft.engine.rated_power_kw,
            "shaft_power_kw": shaft.engine.rated_power_kw,
            "torque_knm": shaft.rated_torque_knm,
            "pitch_pct": 100,
            "stw_knots": 10,
            "sog_knots": 10,
            OTHER_METER: rated_fuel_kg_h(shaft),
        }
        self.has_pitch = bool(shaft.channels.pitch)
        self.has_two_meters = bool(shaft.channels.fuel_return)

    def restart(self, plant: Mapping[str, float]) -> None:
        self.before, self.now, self.other_meter_range = dict(plant), plant, (0.0, 0.0)

    def follow(self, plant: Mapping[str, float]) -> None:
        self.now = plant
        if OTHER_METER in plant:
            (least, greatest), moved = self.other_meter_range, self.of(OTHER_METER)
            self.other_meter_range = min(least, moved), max(greatest, moved)

    def knows(self, name: str) -> bool:
        return name in self.before and name in self.now

    def of(self, name: str) -> float:
        """0 for a quantity that is missing, then or now."""
        if name in self.before and name in self.now:
            return (self.now[name] - self.before[name]) / self._scales[name]
        return 0.0

    def stayed(self, name: str, within: float) -> bool:
        return self.knows(name) and abs(self.of(name)) < within

    def lever_moved(self) -> bool:
        """Torque and speed moved the same way. Weather moves them apart; only a lever moves them together."""
        if abs(torque := self.of("torque_knm")) <= 0.15:
            return False
        speed = self.of("stw_knots")
        return abs(speed) > 0.1 and torque * speed > 0


def _load_should_move(change: PlantChange) -> bool:
    return abs(change.of("engine_rpm")) > 0.05 or abs(change.of("pitch_pct")) > 0.1


def _flow_should_move(change: PlantChange) -> bool:
    """A booster pump holds one of two flows constant, so either meter may account for a change of power."""
    if abs(power := change.of("engine_power_kw")) <= 0.1:
        return False
    if not change.has_two_meters:
        return True
    return change.knows(OTHER_METER) and all(moved / power < 0.4 for moved in change.other_meter_range)


def _rpm_should_move(change: PlantChange) -> bool:
    return change.lever_moved() and (not change.has_pitch or change.stayed("pitch_pct", 0.02))


def _pitch_should_move(change: PlantChange) -> bool:
    return change.lever_moved() and change.stayed("engine_rpm", 0.02)


def _log_should_move(change: PlantChange) -> bool:
    if abs(change.before.get("stw_knots", 0)) < 0.5:
        # Engines are tested alongside, so at rest only speed over ground can contradict the log.
        return change.of("sog_knots") > 0.6
    return (
        abs(change.of("shaft_power_kw")) > 0.1
        and abs(change.of("engine_rpm") + change.of("pitch_pct")) > 0.12
        and not change.stayed("sog_knots", 0.03)
    )


SHOULD_MOVE: dict[str, Callable[[PlantChange], bool]] = {
    "bridge_mv_v": _load_should_move,
    "torque_knm": _load_should_move,
    "thrust_bridge_mv_v": _load_should_move,
    "thrust_kn": _load_should_move,
    "fuel_supply_flow": _flow_should_move,
    "fuel_return_flow": _flow_should_move,
    "engine_rpm": _rpm_should_move,
    "shaft_rpm": _rpm_should_move,
    "pitch_pct": _pitch_should_move,
    "stw_knots": _log_should_move,
}
"""For each quantity that is watched: whether the rest of the plant shows that it must have changed."""


class StuckWatch:
    """Watches one source. Once stuck, it stays so until its value changes."""

    def __init__(self, quantity: str, shaft: Shaft, stuck_s: float) -> None:
        self._should_move = SHOULD_MOVE[quantity]
        self._change = PlantChange(shaft)
        self._patience_s = stuck_s * (LOG_PATIENCE if quantity == "stw_knots" else 1)
        self._value: float | None = None
        self._frozen_at = self._agreed_at = 0.0
        self._stuck = False

    def is_stuck(self, value: float, now: float, plant: Mapping[str, float]) -> bool:
        """`plant` holds the values of the frame before."""
        change = self._change
        if value != self._value:
            self._value, self._frozen_at, self._agreed_at = value, now, now
            change.before, self._stuck = {}, False
            return False
        if not change.before or now - self._frozen_at <= SETTLE_S:
            change.restart(plant)
        elif len(plant) > len(change.before):  # A quantity that was missing counts from its return.
            change.before = {**plant, **change.before}
        known_range = change.other_meter_range
        change.follow(plant)
        # Of two constant flows only one need be frozen, so the other meter's recovery clears this one.
        if not self._stuck or change.other_meter_range != known_range:
            if not self._should_move(change):
                self._agreed_at = now
            self._stuck = now - self._agreed_at >= self._patience_s
        return self._stuck
