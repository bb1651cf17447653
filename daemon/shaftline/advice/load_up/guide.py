"""Leads the engineer through a programme, on the speed and torque that are measured."""

import math
from typing import Literal

import numpy as np

from shaftline.advice.load_up.programme import LoadUpPlanner, Programme
from shaftline.frame import Frame
from shaftline.quantities import GENERATOR
from shaftline.records import Outlet, Record, Severity, event
from shaftline.results import Result
from shaftline.ship_model.generators import drive_kw
from shaftline.stats.arrays import Floats

GuideState = Literal["running", "complete", "stopped"]

SMOOTHING_S = 8
"""The time constant of the smoothing: about one wave period, so that one wave does not change an order."""
LOOK_AHEAD_S = 3
RECORD_EVERY_S = 10
PASSAGE_S = 30
"""The longest time that counts as passing through a barred range."""


class LoadUpProgress(Result):
    """Where a guided load-up stands."""

    state: GuideState
    order_rpm: float | None
    """The engine speed to set now."""
    step: int
    """Of the programme, from 1; 0 while there is no order."""
    instruction: str
    warning: str | None
    load_pct: float | None
    """Measured, of the load limit."""
    safe_rpm: float | None
    """The highest engine speed that keeps the margin now."""
    held_s: float
    elapsed_s: float
    programme: Programme


class LoadUpGuide:
    """Gives the next order once the dwell is over and the load predicted for it is within the margin.

    That load is the model's, scaled by each propeller's measured power over the model's, plus the shaft
    generator's. So wind, fouling and a deep draught delay the orders or make them smaller, and an order that
    is no longer safe is lowered.
    """

    def __init__(self, planner: LoadUpPlanner, programme: Programme, outlet: Outlet, frame: Frame) -> None:
        assert planner.limits
        assert planner.surge.propulsion_kw
        self._limits, self._power_kw = planner.limits, planner.surge.propulsion_kw
        self._allowed, self._dwell_s = planner.allowed_load, planner.rules.dwell_s
        self._programme, self._outlet = programme, outlet
        self._target = programme.steps[-1].engine_rpm
        self._stops = planner.lever_stops(self._target)
        self._tolerance = self._limits.rated_rpm / 100

        self.state: GuideState = "running"
        self._order: float | None = None
        self._started_s = self._last_s = frame.elapsed_s
        self._held_s = self._barred_s = 0.0
        self._rpm: Floats | None = None
        self._knots = 0.0
        self._heavy_running = np.ones(len(self._limits.shafts))
        self._load_pct: float | None = None
        self._safe_rpm: float | None = None
        self._instruction = ""
        self._warning: str | None = None
        self._warned_s = self._recorded_s = -math.inf
        self._log(frame.time, f"Load-up to {self._target:g} rpm started")
        self.on_frame(frame)

    def on_frame(self, frame: Frame) -> None:
        if self.state != "running":
            return
        interval_s, self._last_s = frame.elapsed_s - self._last_s, frame.elapsed_s
        shafts = [frame.shafts[shaft.name].values for shaft in self._limits.shafts]
        rpm, power = (
            np.array([values.get(name, math.nan) for values in shafts])
            for name in ("engine_rpm", "engine_power_kw")
        )
        knots = frame.ship.values.get("stw_knots", math.nan)
        electrical_kw = {name: shaft.values.get(GENERATOR, 0.0) for name, shaft in frame.shafts.items()}
        drives_kw = drive_kw(self._limits.shafts, electrical_kw)
        if not self._follow(rpm, power - drives_kw, knots, interval_s):
            self._rpm = self._load_pct = self._safe_rpm = None
            self._instruction = "Do not raise the engine speed"
            self._warn(frame, "The guide needs rpm, torque and speed through water, with the engine driving")
            return

        # Predicted at every stop of the lever, and last where the lever will be in a moment.
        limits = self._limits.in_air(frame.ship.values)
        rise = float(np.max(rpm - self._rpm)) / interval_s if self._rpm is not None and interval_s else 0.0
        candidates = np.append(self._stops, rpm.max() + max(rise, 0) * LOOK_AHEAD_S)
        needed = self._heavy_running[:, None] * self._power_kw(candidates, np.array(self._knots))
        needed += drives_kw[:, None]
        predicted = np.max(needed / np.maximum(limits.engine_limits_kw(candidates), 1e-9), axis=0)
        load = float(np.max(power / np.maximum(limits.engine_limits_kw(rpm).diagonal(), 1e-9)))
        safe = self._stops[predicted[:-1] <= self._allowed]
        self._rpm, self._load_pct = rpm, 100 * load
        self._safe_rpm = float(safe[-1]) if len(safe) else None
        self._barred_s = 0 if limits.may_rest(rpm).all() else self._barred_s + interval_s

        self._advance(frame.time, rpm, predicted[:-1], interval_s)
        self._warn(frame, self._danger(rpm, load, float(predicted[-1])))
        self._record(frame)

    def stop(self, time: float) -> None:
        if self.state == "running":
            self._end("stopped", time)

    def progress(self) -> LoadUpProgress:
        return LoadUpProgress(
            state=self.state,
            order_rpm=None if self._rpm is None else self._order,
            step=sum(step.from_rpm < (self._order or 0) for step in self._programme.steps),
            instruction=self._instruction,
            warning=self._warning,
            load_pct=self._load_pct,
            safe_rpm=self._safe_rpm,
            held_s=self._held_s,
            elapsed_s=self._last_s - self._started_s,
            programme=self._programme,
        )

    def _follow(self, rpm: Floats, power: Floats, knots: float, interval_s: float) -> bool:
        """Update the smoothed speed and each propeller's power over the model's; False if unknown."""
        if not (np.all(rpm > 0) and np.all(power > 0) and math.isfinite(knots)):
            return False
        modelled = self._power_kw(rpm, np.array(max(knots, 0)))
        if not np.all(modelled > 0):
            return False
        weight = 1 if self._rpm is None else 1 - math.exp(-interval_s / SMOOTHING_S)
        self._knots += weight * (max(knots, 0) - self._knots)
        self._heavy_running += weight * (power / modelled - self._heavy_running)
        return True

    def _advance(self, time: float, rpm: Floats, predicted: Floats, interval_s: float) -> None:
        order, safe = self._order, self._safe_rpm
        # Half the margin may go before an order is withdrawn, or each wave would change it.
        if order and np.interp(order, self._stops, predicted) > (1 + self._allowed) / 2:
            self._give(time, None if safe is None else min(safe, order))
        elif order and np.any(abs(rpm - order) > self._tolerance):
            self._held_s = 0
            self._instruction = f"Set {order:g} rpm"
        elif order and self._held_s < self._dwell_s:
            self._held_s += interval_s
            self._instruction = f"Hold {order:g} rpm while the engine warms"
        elif order == self._target:
            self._end("complete", time)
        else:
            self._held_s += interval_s
            self._step_up(time, order or float(rpm.max()))

    def _step_up(self, time: float, present: float) -> None:
        steps, safe = self._programme.steps, self._safe_rpm or 0
        coming = next((step for step in steps if step.engine_rpm > present), steps[-1])
        overdue = not self._order or self._held_s >= coming.time_s
        if safe >= coming.engine_rpm:
            self._give(time, coming.engine_rpm)
        elif overdue and safe >= present + self._tolerance:
            self._give(time, safe)
        elif safe < present - self._tolerance and not self._order:
            self._instruction = "Do not raise the engine speed"
        elif overdue:
            self._instruction = f"Hold {present:.4g} rpm: these conditions allow no more"
        else:
            self._instruction = f"Hold {present:g} rpm while the ship gathers speed"

    def _danger(self, rpm: Floats, load: float, predicted: float) -> str | None:
        beyond_order = not self._order or rpm.max() > self._order + self._tolerance
        if load > 1:
            return "The engine is overloaded: reduce its speed"
        if load > (1 + self._allowed) / 2 or (beyond_order and predicted > 1):
            return "An overload is near: do not raise the engine speed"
        if self._barred_s > PASSAGE_S:
            return "The engine rests at a barred speed: move out of it"
        return None

    def _give(self, time: float, order: float | None) -> None:
        self._order, self._held_s = order, 0
        self._instruction = f"Set {order:g} rpm" if order else "Reduce the load"
        self._log(time, f"Load-up: {self._instruction.lower()}")

    def _warn(self, frame: Frame, warning: str | None) -> None:
        if warning and warning != self._warning and frame.elapsed_s - self._warned_s > 60:
            self._warned_s = frame.elapsed_s
            self._log(frame.time, warning, "warning")
        self._warning = warning if self.state == "running" else None

    def _end(self, state: GuideState, time: float) -> None:
        self.state, self._instruction = state, f"Load-up {state}"
        self._order = self._warning = self._load_pct = self._safe_rpm = None
        self._log(time, self._instruction)

    def _record(self, frame: Frame) -> None:
        if self.state == "running" and frame.elapsed_s - self._recorded_s >= RECORD_EVERY_S:
            self._recorded_s = frame.elapsed_s
            figures = {"order_rpm": self._order, "safe_rpm": self._safe_rpm, "load_pct": self._load_pct}
            fields = {name: float(value) for name, value in figures.items() if value is not None}
            self._outlet.record(Record("advice", frame.time, {"topic": "load_up"}, fields))

    def _log(self, time: float, text: str, severity: Severity = "info") -> None:
        self._outlet.record(event(time, "load-up", text, severity))
