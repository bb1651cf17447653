"""What voids a repetition and what flags a point, as far as the ship has the channels to tell."""

from collections.abc import Mapping

from shaftline.acquisition.reduction import ambient_needs
from shaftline.frame import Frame
from shaftline.physics.validity import least_depth_m
from shaftline.quantities import QUANTITIES
from shaftline.settings.root import Settings
from shaftline.trial.record import TrialConditions

# Causes come before what follows from them, so that the instrument at fault is the one named.
_ESSENTIAL_OF_SHAFT = ("engine_rpm", "pitch_pct", "bridge_mv_v", "torque_knm", "engine_power_kw", "fuel_kg_h")


class Checks:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        channels = settings.channels
        self.speed = "stw_knots" if channels.stw else "sog_knots" if channels.sog else None
        """The quantity by which steadiness is judged."""
        turn_signs = {
            "heading_deg": channels.heading,
            "rate_of_turn_deg_min": channels.rate_of_turn,
            "course_deg": channels.course,
        }
        self.turn = next((name for name, sources in turn_signs.items() if sources), None)
        """The quantity by which a turn is seen."""
        self._has_wind = bool(channels.wind_speed and channels.wind_angle and self.speed)
        rudder = "rudder_deg" if channels.rudder else None
        self._essential_of_ship = [name for name in (self.speed, self.turn, rudder) if name]

    @property
    def left_out(self) -> list[str]:
        channels = self._settings.channels
        possible = {
            "Speed settling: there is no speed channel.": self.speed,
            "Turning: there is no heading, rate of turn or course channel.": self.turn,
            "Rudder: there is no rudder channel.": channels.rudder,
            "Wind: there are no channels for its speed and angle.": self._has_wind,
            "Depth: there is no depth channel.": channels.depth,
        }
        return [sentence for sentence, has in possible.items() if not has]

    def lost(self, frame: Frame) -> str | None:
        """What this frame lacks that no repetition can do without."""
        groups = [
            (f"{name}: " if len(frame.shafts) > 1 else "", shaft, _ESSENTIAL_OF_SHAFT)
            for name, shaft in frame.shafts.items()
        ]
        for prefix, section, names in [*groups, ("", frame.ship, self._essential_of_ship)]:
            for name in names:
                if reason := section.missing.get(name):
                    return f"{prefix}{QUANTITIES[name].label.lower()} is missing ({reason})"
        return None

    def flags(self, means: Mapping[str, float], conditions: TrialConditions) -> list[str]:
        """Conditions that leave a point standing, but less than ideal."""
        return [*self._wind(means), *self._depth(means, conditions), *self._air(means, conditions)]

    def _wind(self, means: Mapping[str, float]) -> list[str]:
        wind, limit = means.get("true_wind_m_s"), self._settings.trial.max_wind_m_s
        if wind is None:
            return ["wind was not measured"] if self._has_wind else []
        return [f"true wind {wind:.1f} m/s, above the limit of {limit:g}"] if wind > limit else []

    def _depth(self, means: Mapping[str, float], conditions: TrialConditions) -> list[str]:
        if (depth := means.get("depth_m")) is None:
            return ["depth was not measured"] if self._settings.channels.depth else []
        ship = self._settings.ship
        draught = conditions.draught_m or means.get("draught_m") or ship.draught_m
        least = least_depth_m(ship.beam_m, draught, means.get(self.speed or "", 0))
        return [f"depth {depth:.0f} m, below the {least:.0f} m that she needs"] if depth < least else []

    def _air(self, means: Mapping[str, float], conditions: TrialConditions) -> list[str]:
        needs = dict.fromkeys(name for shaft in self._settings.shafts for name in ambient_needs(shaft.engine))
        return [
            f"{QUANTITIES[name].label.lower()} was not measured"
            for name in needs
            if name not in means
            and getattr(conditions, name) is None
            and getattr(self._settings.channels, name.rpartition("_")[0])
        ]
