"""The limits of the standards that a speed trial passed, and what its analysis had to assume."""

import math
from collections.abc import Iterator

import numpy as np

from shaftline.physics.validity import GRAVITY_M_S2, M_S_PER_KNOT
from shaftline.physics.wind import beaufort_force
from shaftline.speed_trial.corrections import Corrector, RunColumns
from shaftline.speed_trial.ship import TrialShip
from shaftline.stats.arrays import Floats, Mask
from shaftline.stats.means import turn_deg

SHORTEST_RUN_S, MOST_RUDDER_DEG, MOST_OFF_TRACK_DEG = 600, 5, 5
MOST_CURRENT_CHANGE_KNOTS, MOST_DISPLACEMENT_SHARE = 0.5, 0.02


def highest_waves_m(length_m: float) -> float:
    """Where they are judged by eye."""
    return 1.5 * math.sqrt(length_m / 100)


def shallowest_m(draught_m: float, speed_m_s: Floats) -> Floats:
    return np.maximum(2.5 * draught_m, 2.4 * speed_m_s**2 / GRAVITY_M_S2)


def limits_passed(
    runs: RunColumns, corrector: Corrector, current_knots: Floats, settings: int
) -> Iterator[str]:
    form, speed = corrector.form, runs.ground_knots * M_S_PER_KNOT
    most_force, most_m = 6 if form.length_m > 100 else 5, highest_waves_m(form.length_m)
    forces = np.array([beaufort_force(own) for own in np.nan_to_num(np.abs(corrector.true_wind))])
    off_track = np.abs(turn_deg(runs["heading_deg"] + 90 * (1 - runs.signs), runs.listed[0].heading_deg))
    changed = np.abs(2 * (current_knots - runs.pair_means(current_knots)))
    checks: list[tuple[Mask, str]] = [
        (forces > most_force, f"the wind was over Beaufort {most_force}"),
        (corrector.wave_height_m > most_m, f"the waves were over {most_m:.1f} m"),
        (runs["depth_m"] < shallowest_m(form.draught_m, speed), "the water was too shallow to correct for"),
        (runs["duration_s"] < SHORTEST_RUN_S - 1, "it lasted under ten minutes"),
        (np.abs(runs["rudder_deg"]) > MOST_RUDDER_DEG, f"the rudder was over {MOST_RUDDER_DEG}°"),
        (off_track > MOST_OFF_TRACK_DEG, f"the heading was over {MOST_OFF_TRACK_DEG}° off the track"),
        (np.bincount(runs.pair)[runs.pair] < 2, "no run on the opposite heading is beside it"),
        (changed > MOST_CURRENT_CHANGE_KNOTS, "the current changed by over 0.5 knots within the double run"),
    ]
    for passed, words in checks:
        if len(numbers := np.flatnonzero(passed) + 1):
            yield f"Run{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}: {words}."
    if abs(corrector.displacement_ratio - 1) > MOST_DISPLACEMENT_SHARE:
        off_pct = 100 * abs(1 / corrector.displacement_ratio - 1)
        yield f"The displacement was {off_pct:.1f} % from the reference; 2 % is allowed."
    if settings < 3:
        yield "There are fewer than three settings."
    if len(runs) < 8:
        yield "The iterative method needs four double runs. With fewer, the tide is partly assumed."
    if np.isfinite(pitch := runs["pitch_pct"]).all() and np.ptp(pitch) > 3:
        yield "The pitch differed between runs, so they may not lie on one curve."


def assumptions(runs: RunColumns, corrector: Corrector, ship: TrialShip) -> Iterator[str]:
    if np.isnan(corrector.true_wind).all():
        yield "No wind is known, so none is corrected for. That widens the interval."
    elif corrector.waves_are_estimated:
        yield "The waves are estimated from the wind. Give wave_height_m for a narrower interval."
    if np.isnan(runs["depth_m"]).all():
        yield "No depth is known, so the water is taken as deep."
    if ship.is_estimated or not ship.particulars:
        yield "Her hull's size and windage are estimated. Give beam_m and draught_m under [ship], and [hull]."
    if ship.rules.reference_displacement_t and np.isnan(runs["displacement_t"]).all():
        yield "No run has displacement_t, so the result is for the trial's own displacement."
