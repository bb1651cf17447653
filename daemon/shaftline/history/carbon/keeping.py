"""The speed or the cleaning that would keep a wanted rating, from the learnt model."""

from contextlib import suppress

import numpy as np

from shaftline.errors import InputError
from shaftline.history.carbon.forecast import Outlook
from shaftline.history.carbon.results import KeepingRating, RatedIntensity
from shaftline.history.experience import read_experience
from shaftline.performance.hull_state import hull_history
from shaftline.performance.learning import learn
from shaftline.performance.observations import DRAUGHT, FUEL, SPEED, YEAR_S, Experience, Situations
from shaftline.performance.terms import Form
from shaftline.physics.carbon_intensity import RATINGS, Rating
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats
from shaftline.storage.journal import Journal

SLOWEST_SHARE = 0.5
STEP_KNOTS = 0.1
SAVING_U95 = 0.2
"""As a share of the fuel that slowing down saves: the exponent of fuel on speed is good to about ±0.5."""


def keeping_rating(
    journal: Journal, settings: Settings, outlook: Outlook, wanted: Rating, end: float
) -> KeepingRating:
    experience = read_experience(journal, settings, end).experience
    limit = outlook.boundaries[RATINGS.index(wanted)]
    speeds, slower = _slower(experience, outlook, end)
    cleaned = _cleaned(experience, outlook)
    likely, sure = (
        next(
            (
                float(knots)
                for knots, its in zip(speeds, slower, strict=True)
                if its.cii + side * its.u95 < limit
            ),
            None,
        )
        for side in (0, 1)
    )
    advice = []
    if not len(speeds):
        advice.append("Her record has too few days with stw_knots and fuel_kg_h to say what speed would do.")
    elif likely is None:
        advice.append(
            f"No speed down to {speeds[-1]:.1f} kn, the slowest that her record can judge, keeps {wanted}."
        )
    else:
        surely = f"{sure:.1f} kn would make it sure" if sure else "no speed that she has sailed makes it sure"
        advice.append(
            f"{likely:.1f} kn for the rest of the year, against {speeds[0]:.1f} kn of late, probably keeps "
            f"{wanted}; {surely}."
        )
    if cleaned:
        keeps = "keeps" if cleaned.cii + cleaned.u95 < limit else "probably keeps"
        outcome = keeps if cleaned.cii < limit else "probably does not keep"
        advice.append(f"A cleaning of the hull today would give {cleaned.text}, which {outcome} {wanted}.")
    return KeepingRating(
        present_knots=speeds[0] if len(speeds) else None,
        speed_knots=likely,
        sure_speed_knots=sure,
        after_cleaning=cleaned,
        advice=advice,
    )


def _slower(experience: Experience, outlook: Outlook, end: float) -> tuple[Floats, list[RatedIntensity]]:
    """From her usual speed down, as far as the model answers, and the forecast at each."""
    lately = experience.service.rows(
        experience.service.has(SPEED) & (experience.service["time"] > end - YEAR_S)
    )
    if not len(lately):
        return np.empty(0), []
    usual = float(np.average(lately[SPEED], weights=lately["hours"]))
    speeds = np.arange(usual, SLOWEST_SHARE * usual, -STEP_KNOTS)
    with suppress(InputError):
        model = learn(experience, [Form(FUEL, SPEED)])
        draught_m = model.usual.medians.get(DRAUGHT, np.nan)
        fuel = model.predict(Situations({SPEED: speeds, DRAUGHT: draught_m}))[FUEL].value
        if np.isfinite(fuel[0]):
            speeds, shares = speeds[np.isfinite(fuel)], fuel[np.isfinite(fuel)] / fuel[0]
            return speeds, [
                outlook.forecast(share, knots / usual, SAVING_U95 * (1 - share))
                for knots, share in zip(speeds, shares, strict=True)
            ]
    return np.empty(0), []


def _cleaned(experience: Experience, outlook: Outlook) -> RatedIntensity | None:
    """None unless the fouling since the last cleaning is beyond its interval."""
    history = hull_history(experience)
    if not (history and (loss := history.since_last_work()) and loss.value > loss.u95):
        return None
    # The forecast has the hull of her last twelve months, so it is their mean fouling that comes off.
    cleaned = max((work.time for work in history.works if work.cleans_hull), default=-np.inf)
    weights = history.served * (history.times > history.times[history.last_node] - YEAR_S)
    clean = history.at([int(np.flatnonzero((history.times >= cleaned) & (history.served > 0))[0])])[0]
    gain, exponent = history.change(weights / weights.sum() - clean), history.speed_exponent()
    return outlook.forecast(min(1 - gain.value / 100, 1) ** exponent, 1, exponent * gain.u95 / 100)
