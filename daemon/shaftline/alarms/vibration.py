"""Alarms on torsional vibration."""

from collections.abc import Iterator

from shaftline.alarms.causes import Cause
from shaftline.settings.monitoring import Alarms
from shaftline.vibration.analyser import WRONG_RATE
from shaftline.vibration.results import LiveVibration

TRANSIENT_S = 1
LOW_ORDER_S = 20


def vibration_causes(live: LiveVibration, limits: Alarms) -> Iterator[Cause]:
    for name, now in live.shafts.items():
        where = f' of shaft "{name}"' if len(live.shafts) > 1 else ""
        if WRONG_RATE in (now.reason or ""):
            text = f"Torsional vibration{where} is not watched: {now.reason}."
            yield Cause(f"vibration-unwatched:{name}", True, text, "warning", limits.instrument_s)
        if now.stress_mpa is None:
            continue
        for kind, limit_mpa, delay_s in (
            ("continuous", now.continuous_limit_mpa, limits.barred_s),
            ("transient", now.transient_limit_mpa, TRANSIENT_S),
        ):
            if limit_mpa and now.stress_mpa > limit_mpa * (1 - limits.hysteresis_pct / 100):
                text = (
                    f"The alternating stress{where} is {now.stress_mpa:.1f} MPa at {now.engine_rpm:.0f} rpm, "
                    f"over the {kind} limit of {limit_mpa:.1f} MPa."
                )
                is_over = now.stress_mpa > limit_mpa
                yield Cause(
                    f"vibration-{kind}:{name}", is_over, text, "alarm", delay_s, now.stress_mpa, "MPa"
                )
        if now.grown:
            text = f"A low order of vibration{where} has grown: {now.grown[0]}. A cylinder may be misfiring."
            yield Cause(f"vibration-low-order:{name}", True, text, "warning", LOW_ORDER_S)
