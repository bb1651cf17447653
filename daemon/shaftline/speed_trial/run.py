"""Sails one run: the turn, the approach and the measurement. It knows no clock but the frames'."""

from collections.abc import Mapping
from statistics import fmean
from typing import Literal

from shaftline.frame import Frame
from shaftline.quantities import ANGLES, QUANTITIES
from shaftline.results import Result
from shaftline.speed_trial.limits import MOST_OFF_TRACK_DEG, MOST_RUDDER_DEG
from shaftline.speed_trial.record import RunOrder
from shaftline.speed_trial.results import MeasuredRun
from shaftline.speed_trial.table import REQUIRED
from shaftline.stats.means import mean_direction, turn_deg
from shaftline.stats.moving_mean import MovingMean

STEADY_MEAN_S = 40
"""Helm and levers are judged on means over this time, so that an autopilot's weaving passes."""
RPM_TOLERANCE, PITCH_TOLERANCE_PCT = 0.015, 2
LONGEST_GAP_S = 30
NEEDED = (*REQUIRED, "engine_rpm")
AVERAGED = {*MeasuredRun.model_fields, "stw_knots"} & QUANTITIES.keys() - {
    "true_wind_m_s",
    "true_wind_direction_deg",
}


class RunProgress(Result):
    """Where the present run stands."""

    order: RunOrder
    stage: Literal["turn", "levers", "waiting", "approach", "run"]
    text: str
    """What to do now."""
    left_s: float | None = None
    """Of the approach or the run."""
    voided: str | None = None
    """Why its last attempt did not count."""


class RunSailer:
    def __init__(self, order: RunOrder, approach_s: float, run_s: float) -> None:
        self._order, self._approach_s, self._run_s = order, approach_s, run_s
        self._means = {
            name: MovingMean(STEADY_MEAN_S)
            for name in ("heading_deg", "rudder_deg", "engine_rpm", "pitch_pct")
        }
        self._seen_s: dict[str, float] = {}
        self._steady_since_s: float | None = None
        self._last_s: float | None = None
        self._plants: list[Mapping[str, float]] = []
        self._smoothed: dict[str, float] = {}
        self.progress = RunProgress(order=order, stage="waiting", text="Waiting for the instruments.")

    def on_frame(self, frame: Frame) -> MeasuredRun | None:
        """The run, once it is whole."""
        plant, now_s = frame.plant(), frame.elapsed_s
        is_cut = self._last_s is not None and now_s - self._last_s > LONGEST_GAP_S
        self._last_s = now_s
        self._follow(plant, now_s)
        if hindrance := self._hindrance(now_s) or (
            ("waiting", "The frames have paused.") if is_cut else None
        ):
            voided = hindrance[1] if self._plants else self.progress.voided
            self._steady_since_s, self._plants = None, []
            self.progress = RunProgress(
                order=self._order, stage=hindrance[0], text=hindrance[1], voided=voided
            )
            return None
        self._steady_since_s = now_s if self._steady_since_s is None else self._steady_since_s
        run_s = now_s - self._steady_since_s - self._approach_s
        if run_s < 0:
            changes = {
                "stage": "approach",
                "text": "Hold her steady while she gathers speed.",
                "left_s": -run_s,
            }
        else:
            changes = {
                "stage": "run",
                "text": "Measuring. Touch nothing, and use little rudder.",
                "left_s": self._run_s - run_s,
            }
            self._plants.append(plant)
        self.progress = self.progress.model_copy(update=changes)
        return self._measured(frame.time - run_s / 2, run_s) if run_s >= self._run_s else None

    def _follow(self, plant: Mapping[str, float], now_s: float) -> None:
        self._seen_s |= {name: now_s for name in NEEDED if name in plant}
        for name, mean in self._means.items():
            if (value := plant.get(name)) is not None:
                is_heading = name == "heading_deg"
                self._smoothed[name] = mean.add(
                    now_s, abs(float(turn_deg(value, self._order.heading_deg))) if is_heading else value
                )

    def _hindrance(self, now_s: float) -> tuple[Literal["turn", "levers", "waiting"], str] | None:
        order, means = self._order, self._smoothed
        for name in NEEDED:
            if name not in self._seen_s or now_s - self._seen_s[name] > LONGEST_GAP_S:
                return "waiting", f"{QUANTITIES[name].label} is missing."
        if means["heading_deg"] > MOST_OFF_TRACK_DEG:
            return (
                "turn",
                f"Turn to {order.heading_deg:03.0f}°, back onto the same track, with 15° of rudder at most.",
            )
        if abs(means.get("rudder_deg", 0)) > MOST_RUDDER_DEG:
            return "turn", f"Steady her on {order.heading_deg:03.0f}°: the rudder is over {MOST_RUDDER_DEG}°."
        if abs(abs(means["engine_rpm"]) / order.engine_rpm - 1) > RPM_TOLERANCE:
            return "levers", f"Set {order.engine_rpm:g} rpm."
        if order.pitch_pct and abs(means.get("pitch_pct", 0) - order.pitch_pct) > PITCH_TOLERANCE_PCT:
            return "levers", f"Set {order.pitch_pct:g} % pitch."
        return None

    def _measured(self, time: float, duration_s: float) -> MeasuredRun:
        means = {}
        for name in AVERAGED:
            values = [plant[name] for plant in self._plants if name in plant]
            if values and (name in NEEDED or 2 * len(values) > len(self._plants)):
                means[name] = mean_direction(values) if name in ANGLES else fmean(values)
        means["shaft_rpm"] = abs(means["shaft_rpm"])
        return MeasuredRun.model_validate(
            {"time": time, "duration_s": duration_s, "log_knots": means.pop("stw_knots", None)} | means
        )
