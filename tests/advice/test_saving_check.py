"""A saving that is taken, measured on the simulated coaster in an ordinary sea, against her true laws."""

import numpy as np
import pytest
from scipy.optimize import brentq

from shaftline.advice.saving_check import Offer, SavingChecker, measured_saving
from shaftline.advice.taken_savings import TakenSaving, saved_fuel
from shaftline.simulator.physical_ships import COASTER
from tests.campaign.sailing import Options, launch
from tests.support.sailing import Notebook, example
from tests.support.seaways import seaway_frame

PRESENT, BEST = (900, 70), (745, 90)
CALM = [COASTER.steady(rpm, PRESENT[1], 0) for rpm in (890, 910)]
FUEL_PER_SPEED = np.divide(*(np.log(CALM[1][name] / CALM[0][name]) for name in ("fuel_kg_h", "stw_knots")))
OFFER = Offer({"engine_rpm": BEST[0], "pitch_pct": BEST[1]}, 15, FUEL_PER_SPEED)


class Watch:
    def __init__(self, seed, offer=OFFER, before_s=1800):
        self.vessel, self.notebook = launch("small", "ordinary", seed, Options(turn=False)), Notebook()
        self.checker = SavingChecker(example(COASTER.example), self.notebook)
        self.vessel.set_levers(*PRESENT)
        for _ in range(400):
            self.vessel.step(1)
        self.sail(PRESENT, before_s)
        self.checker.offered(offer)

    def sail(self, levers, seconds, without=None):
        self.vessel.set_levers(*levers)
        for _ in range(seconds):
            frame = seaway_frame(self.vessel)
            frame.ship.values.pop(without, None)
            self.checker.on_frame(frame, None)
        return self.checker.latest


def true_saving_kg_h(knots):
    """The old pitch, at the rpm that gives the new setting's thrust at this speed."""
    thrust_kn = COASTER.thrust_kn(*BEST, knots)
    old = brentq(lambda rpm: COASTER.thrust_kn(rpm, PRESENT[1], knots) - thrust_kn, 500, 1500), PRESENT[1]
    before, after = (COASTER.fuel_kg_h(*each, COASTER.power_kw(*each, knots)) for each in (old, BEST))
    return before - after


def measured_and_true(seed):
    watch = Watch(seed)
    taken = watch.sail(BEST, 2150)
    return taken, true_saving_kg_h(watch.vessel.knots)


def test_the_interval_holds_the_true_saving():
    found = [measured_and_true(seed) for seed in range(1, 21)]
    assert not any(taken.measuring for taken, _ in found)
    assert sum(abs(taken.kg_h - true) <= taken.u95_kg_h for taken, true in found) >= 18
    assert np.mean([taken.kg_h - true for taken, true in found]) == pytest.approx(0, abs=1.5)
    assert np.mean([taken.kg_h > taken.u95_kg_h for taken, _ in found]) >= 0.9


def test_it_counts_for_as_long_as_the_levers_stay():
    watch = Watch(1)
    assert watch.sail(BEST, 500).kg_h is None
    watch.sail(BEST, 3100)
    assert watch.sail(PRESENT, 60) is None
    (stored,) = watch.notebook.documents.values()
    assert stored["held_s"] == pytest.approx(3600, abs=60)
    (told,) = (each.fields["text"] for each in watch.notebook.records if each.measurement == "event")
    assert f"measured to save {stored['text']} kg/h" in told


@pytest.mark.parametrize(
    ("watch", "levers"),
    [({"offer": None}, BEST), ({}, (800, 80)), ({"before_s": 300}, BEST)],
    ids=["nothing was offered", "another setting", "too short a time before"],
)
def test_a_move_that_is_not_the_advice_is_no_saving(watch, levers):
    watch = Watch(1, **watch)
    assert watch.sail(levers, 1000) is None
    assert not watch.notebook.documents


def test_without_the_log_it_says_why_there_is_no_figure():
    taken = Watch(1).sail(BEST, 1000, without="stw_knots")
    assert (taken.kg_h, taken.reason) == (None, "The speed was missing.")


def test_a_turn_ends_the_measuring():
    watch = Watch(1)
    watch.vessel.turn_at_s = watch.vessel.seconds + 300
    taken = watch.sail(BEST, 1200)
    assert (taken.kg_h, taken.reason) == (None, "She turned before it was measured.")


def test_fuel_saved_by_going_slower_or_by_the_generator_is_no_saving():
    before = [{"stw_knots": 10, "fuel_kg_h": 119, "generator_power_kw": 100}] * 60
    after = [{"stw_knots": 9.8, "fuel_kg_h": 100 * 0.98**2.8, "generator_power_kw": 0}] * 60
    assert measured_saving(before, after, 2.8)[0] == pytest.approx(0, abs=0.01)


def test_a_day_sums_its_share_of_each_saving():
    def taken(start_h, hours, kg_h):
        return TakenSaving(
            promised_kg_h=10, start=3600 * start_h, held_s=3600 * hours, kg_h=kg_h, u95_kg_h=10
        )

    saved = saved_fuel([taken(-7, 10, 20), taken(5, 2, None), taken(20, 9, -5)], 0, 86_400)
    assert (saved.hours, saved.fuel_t, saved.u95_t, saved.promised_t) == pytest.approx((7, 0.04, 0.05, 0.07))
    assert saved_fuel([taken(25, 1, 20)], 0, 86_400) is None
