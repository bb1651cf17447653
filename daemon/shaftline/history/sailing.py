"""Tells a ship under way from one in port, with whichever instruments she has switched on."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from shaftline.settings.root import Settings

IDLE_SHARE = 0.01
"""Of rated speed or power. The turning gear stays below it."""
FEATHERED_PCT = 10

# Values are numbers or arrays, NaN where unknown, so the logic keeps to operators that suit both.
Values = Mapping[str, Any]


class Sailing(NamedTuple):
    """Neither holds where the instruments say nothing."""

    under_way: Any
    at_rest: Any


def sailing(ship: Values, shafts: Mapping[str, Values], settings: Settings) -> Sailing:
    """Under way is moving and driven. Where only one of the two is known, that one decides."""
    any_driving, all_idle = False, bool(shafts)
    for name, values in shafts.items():
        rpm, power, pitch = (_size(values, key) for key in ("engine_rpm", "engine_power_kw", "pitch_pct"))
        least_rpm, least_kw = idle_limits(name, settings)
        # An engine may drive only its generator, so the shaft's power decides where it is known.
        shaft_kw = _size(values, "shaft_power_kw")
        powerless = (shaft_kw < least_kw) | (_not(shaft_kw >= 0) & (power < least_kw))
        idle = (rpm < least_rpm) | (pitch < FEATHERED_PCT) | (_not(rpm >= 0) & powerless)
        any_driving = any_driving | (((rpm >= 0) | (power >= 0)) & _not(idle))
        all_idle = all_idle & idle

    stw, sog, least = _size(ship, "stw_knots"), _size(ship, "sog_knots"), settings.service.under_way_knots
    moving, speed_known = (stw >= least) | (sog >= least), (stw >= 0) | (sog >= 0)
    # At a river berth the log shows the stream, so with the shafts unknown the ground speed has the say.
    travelling = moving & _not(sog < least)
    under_way = (any_driving & (moving | _not(speed_known))) | (travelling & _not(all_idle))
    return Sailing(under_way, _not(under_way) & (all_idle | speed_known))


def idle_limits(shaft_name: str, settings: Settings) -> tuple[float, float]:
    """The engine speed and power below which an engine stands. Old frames may name a shaft otherwise."""
    engines = {shaft.name: shaft.engine for shaft in settings.shafts}
    if engine := engines.get(shaft_name, next(iter(engines.values()), None)):
        return IDLE_SHARE * engine.rated_rpm, IDLE_SHARE * engine.rated_power_kw
    return 1, 1


def _size(values: Values, name: str) -> Any:
    return abs(values.get(name, math.nan))


def _not(truth: Any) -> Any:
    return truth ^ True
