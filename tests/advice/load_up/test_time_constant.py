import pytest

from shaftline.advice.adviser import Adviser
from shaftline.advice.load_up.time_constant import (
    TimeConstantLearner,
    learn_from_journal,
    recorded_time_constants,
)
from shaftline.settings.load import load_settings
from shaftline.storage.journal import Journal
from tests.campaign.sailing import Options, launch, write_ship
from tests.support.sailing import Notebook, Voyage
from tests.support.seaways import seaway_frame


def frames(voyage, legs):
    for seconds, *levers in legs:
        voyage.vessel.set_levers(*levers)
        for _ in range(seconds):
            yield voyage.frame()


def learned(voyage, legs):
    learner = TimeConstantLearner(voyage.settings, Notebook())
    for frame in frames(voyage, legs):
        learner.on_frame(frame)
    learner.finish()
    return learner.time_constant_s


@pytest.mark.parametrize(
    ("stem", "legs", "true_s"),
    [
        ("horyzont-ii", [(10, 830), (300, 950), (300, 950, 66), (300, 710, 90)], 45),
        ("bulk-34000", [(10, 112), (900, 90)], 180),
    ],
)
def test_the_simulated_hulls_time_constant_is_learned(stem, legs, true_s):
    assert learned(Voyage(stem), legs) == pytest.approx(true_s, rel=0.1)


@pytest.mark.parametrize(
    "legs",
    [[(600, 112)], [(10, 112), (150, 90)], [(10, 112), (600, 113.5)], [(30, 112 - n / 8) for n in range(60)]],
    ids=["no change", "cut short", "too small", "a creeping lever"],
)
def test_nothing_is_learned_from(legs):
    assert learned(Voyage("bulk-34000"), legs) is None


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("ship", "hold_s"), [("small", 400), ("large", 1200)])
def test_it_is_learned_in_an_ordinary_sea(tmp_path, ship, hold_s, seed):
    vessel = launch(ship, "ordinary", seed, Options(turn=False))
    design, (rpm, pitch) = vessel.design, vessel.design.cruise
    learner = TimeConstantLearner(load_settings(write_ship(tmp_path, ship, Options())), Notebook())
    for share, seconds in [(1, 60), *[(1.1, hold_s), (0.92, hold_s)] * 3]:
        vessel.set_levers(share * rpm, pitch)
        for _ in range(seconds):
            learner.on_frame(seaway_frame(vessel))
    knots = design.steady_knots(rpm, pitch)
    true_s = 0.001 / design.knots_per_s(rpm, pitch, knots - 0.001)
    assert learner.time_constant_s == pytest.approx(true_s, rel=0.2)


def test_nothing_is_learned_in_a_turn():
    voyage = Voyage()
    voyage.vessel.rudder_deg = 20
    assert learned(voyage, [(10, 830), (300, 950)]) is None


def test_what_was_learned_is_kept_once_and_survives_a_restart(tmp_path):
    voyage = Voyage()
    with Journal.open(tmp_path, simulated=True, create=True) as journal:
        adviser = Adviser(voyage.settings, journal)
        sailed = list(frames(voyage, [(10, 830), (300, 950), (10, 830)]))
        for frame in sailed:
            adviser.on_frame(frame)
        journal.add_frames(sailed)
        learn_from_journal(voyage.settings, journal)
        assert len(recorded_time_constants(journal)) == 1
        restarted = Adviser(voyage.settings, journal)
        restarted.load(journal)
    assert restarted.time_constant_s() == pytest.approx(45, rel=0.1)
