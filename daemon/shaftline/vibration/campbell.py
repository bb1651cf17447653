"""Finds the critical speeds in a run-up, and sets them beside the barred ranges."""

import math
from collections.abc import Iterator

import numpy as np

from shaftline import wording
from shaftline.errors import InputError, NotFoundError
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.stats.arrays import Floats, floats
from shaftline.storage.journal import Journal
from shaftline.vibration.results import Campbell, Critical, RunListing, SpeedSweep
from shaftline.vibration.sweeps import stored_sweeps

PROMINENCE = 2
"""A critical stands this many times above the lowest amplitude on each side of it."""
REACH = 0.25
"""Within this share of its speed."""
LEAST_SHARE = 0.3
"""Of all the vibration at that speed. A smaller peak is another order's leakage."""
CREST = 0.8
FEWEST_ROWS = 5
DAMPING = 0.025
"""Assumed, as a share of critical damping, for how far a peak trails in a run-up."""
SPEED_U95 = 0.005
NEARLY_AS_WIDE = 0.8


def campbell(journal: Journal, settings: Settings, run_id: str | None = None) -> Campbell:
    """By default of the latest among the widest runs."""
    shafts = {shaft.name: shaft for shaft in settings.shafts if shaft.vibration}
    if not shafts:
        raise InputError("the vibration analysis is off; add [shaft.vibration] to the configuration")
    if not (runs := [run for run in stored_sweeps(journal) if run.shaft in shafts]):
        raise NotFoundError("no run-up is recorded yet; change the engine speed slowly by a tenth or more")
    least_rpm = NEARLY_AS_WIDE * max(abs(run.to_rpm - run.from_rpm) for run in runs)
    wanted = (
        run
        for run in runs
        if run.id == run_id or (not run_id and abs(run.to_rpm - run.from_rpm) >= least_rpm)
    )
    if not (run := next(wanted, None)):
        raise NotFoundError(f'there is no run "{run_id}"; the latest is {runs[0].id}')
    shaft = shafts[run.shaft]
    assert shaft.vibration
    criticals = sorted(find_criticals(run, shaft), key=lambda own: own.engine_rpm)
    return Campbell(
        simulated=settings.ship.simulated,
        run=run,
        criticals=criticals,
        barred_rpm=list(shaft.engine.barred_ranges),
        continuous_limit=list(shaft.vibration.continuous_limit),
        transient_limit=list(shaft.vibration.transient_limit),
        notes=list(_notes(run, criticals, shaft)),
        runs=[
            RunListing.model_validate(own.model_dump(include=set(RunListing.model_fields))) for own in runs
        ],
    )


def find_criticals(run: SpeedSweep, shaft: Shaft) -> Iterator[Critical]:
    rpm = floats(run.engine_rpm)
    for order, source, column in zip(run.orders, run.sources, run.orders_mpa, strict=True):
        stress = floats([math.nan if own is None else own for own in column])
        for peak in _peaks(rpm, stress):
            if stress[peak] < LEAST_SHARE * run.stress_mpa[peak]:
                continue
            crest = _crest(stress, peak)
            weights = stress[crest] - CREST * stress[peak]
            seen = float(np.average(rpm[crest], weights=weights * np.abs(np.gradient(rpm))[crest]))
            hz_per_rpm = order / run.gear_ratio / 60
            trail = _trail_rpm(seen, float(np.mean(floats(run.rpm_per_s)[crest])), hz_per_rpm)
            apart = float(np.abs(np.diff(rpm[peak - 1 : peak + 2])).max())
            speed, u95 = (
                seen - trail,
                math.hypot(SPEED_U95 * seen, trail, apart / 2, float(np.ptp(rpm[crest])) / 10),
            )
            barred = next((own for own in shaft.engine.barred_ranges if own[0] <= speed <= own[1]), None)
            where = f"inside the barred range {barred[0]:g}–{barred[1]:g}" if barred else "in no barred range"
            yield Critical(
                engine_rpm=speed,
                u95_rpm=u95,
                order=order,
                source=source,
                frequency_hz=speed * hz_per_rpm,
                stress_mpa=stress[peak],
                barred_rpm=barred,
                text=f"Order {order:.3g} ({source}) resonates at {wording.interval(speed, u95, 1)} rpm, "
                f"{where}.",
            )


def _peaks(rpm: Floats, stress: Floats) -> Iterator[int]:
    """Each is the highest point of a hill that falls far enough on both sides."""
    for peak in range(1, len(rpm) - 1):
        near = np.flatnonzero((np.abs(rpm - rpm[peak]) <= REACH * rpm[peak]) & np.isfinite(stress))
        sides = [stress[near[near < peak][::-1]], stress[near[near > peak]]]
        falls = [np.flatnonzero(side < stress[peak] / PROMINENCE) for side in sides]
        if len(near) >= FEWEST_ROWS and all(
            len(fall) and not (side[: fall[0]] >= stress[peak]).any()
            for side, fall in zip(sides, falls, strict=True)
        ):
            # After a quick passage the shaft rings on, and its beats make lesser peaks.
            beside = near[np.abs(rpm[near] - rpm[peak]) <= REACH / 2 * rpm[peak]]
            if stress[peak] >= stress[beside].max():
                yield peak


def _crest(stress: Floats, peak: int) -> slice:
    low = np.flatnonzero(~(stress > CREST * stress[peak]))
    return slice(int(low[low < peak].max()) + 1, int(low[low > peak].min()))


def _trail_rpm(rpm: float, rpm_per_s: float, hz_per_rpm: float) -> float:
    """A resonance takes time to build up, so its peak comes after the critical speed.

    In a slow run it trails by the decay time. In a quick one an undamped peak trails by 0.86·√(Hz/s).
    Of that about half shows, as the speed is read from a shaft that rings at its own frequency.
    """
    slow = abs(rpm_per_s) / (DAMPING * math.tau * rpm * hz_per_rpm)
    quick = 0.43 * math.sqrt(abs(rpm_per_s) / hz_per_rpm)
    return math.copysign(slow * quick / math.hypot(slow, quick), rpm_per_s) if rpm_per_s else 0


def _notes(run: SpeedSweep, criticals: list[Critical], shaft: Shaft) -> Iterator[str]:
    low, high = sorted((run.from_rpm, run.to_rpm))
    for first, last in shaft.engine.barred_ranges:
        if not any(own.barred_rpm == (first, last) for own in criticals):
            is_passed = low <= first and last <= high
            yield f"The barred range {first:g}–{last:g} rpm " + (
                "shows no critical at this gauge." if is_passed else "was not passed."
            )
    for order, column in zip(run.orders, run.orders_mpa, strict=True):
        if refused := [rpm for rpm, own in zip(run.engine_rpm, column, strict=True) if own is None]:
            yield f"The stream cannot carry order {order:.3g} from {min(refused):.0f} rpm up."
    yield "The gauge sees only its own section. Stresses elsewhere in the line may be higher."
