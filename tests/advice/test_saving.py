import numpy as np
import pytest

from shaftline.advice.adviser import Adviser
from shaftline.advice.combinator import trial_optimiser
from shaftline.advice.saving import saving_u
from shaftline.simulator.ships import HoryzontII
from tests.support.advice import sailed, with_engine
from tests.support.sailing import Notebook, Voyage, example
from tests.support.trials import paper, sail


class Watch:
    def __init__(self, stem="horyzont-ii", **voyage):
        self.voyage, self.notebook = Voyage(stem, seed=7, **voyage), Notebook()
        self.vessel, self.adviser = self.voyage.vessel, Adviser(self.voyage.settings, self.notebook)
        self.adviser.use_trial(sailed(stem))

    def sail(self, seconds):
        for _ in range(seconds):
            self.adviser.on_frame(self.voyage.frame())
        return self.adviser.live()


@pytest.mark.parametrize("stem", ["horyzont-ii", "twin-gas-turbine"])
def test_the_advised_setting_saves_what_was_promised(stem):
    watch = Watch(stem)
    design, advice = watch.vessel.design, watch.sail(130)

    def truth():
        rpm, pitch = watch.vessel.rpm, watch.vessel.pitch
        knots = design.steady_knots(rpm, pitch)
        return knots, len(design.hands) * design.fuel_kg_h(rpm, pitch, design.power_kw(rpm, pitch, knots))

    knots_before, fuel_before = truth()
    watch.vessel.set_levers(advice.best.engine_rpm, advice.best.pitch_pct)
    afterwards = watch.sail(500)
    knots_after, fuel_after = truth()

    saving = advice.saving
    assert knots_after == pytest.approx(knots_before, rel=0.005)
    assert 0 < saving.low_kg_h < fuel_before - fuel_after < saving.high_kg_h
    assert saving.t_day == pytest.approx(saving.kg_h * 0.024)
    assert afterwards.saving is None
    assert "No other setting is better" in afterwards.reason


def test_the_interval_holds_the_true_saving_in_most_trials():
    present, hits = (830, 80), 0
    for seed in range(40):
        optimiser = trial_optimiser(sail(seed, frames=10), ())
        measured = optimiser.characteristic
        advice = optimiser.best(float(measured.surfaces["stw_knots"].value(*present)))
        best = advice.engine_rpm, advice.pitch_pct
        promised = measured.surfaces["fuel_kg_h"].value(*present) - advice.fuel_kg_h
        # The truth is at equal speed: at the advised pitch, with the rpm that really gives that speed.
        rpms = np.arange(660, 1000)
        rpm = np.interp(paper("stw_knots", *present), paper("stw_knots", rpms, best[1]), rpms)
        true = paper("fuel_kg_h", *present) - paper("fuel_kg_h", rpm, best[1])
        hits += abs(promised - true) <= saving_u(measured, present, best)
    assert hits >= 35


def test_a_saving_within_the_uncertainty_is_not_announced():
    watch = Watch()
    watch.vessel.set_levers(755, 94)
    assert watch.sail(500).saving
    watch.adviser.use_trial(sail(noise=4))
    advice = watch.adviser.live()
    assert advice.saving is None
    assert "by more than the uncertainty" in advice.reason


class Fouled(HoryzontII):
    def steady_knots(self, rpm, pitch):
        return 0.92 * super().steady_knots(rpm, pitch)


@pytest.mark.parametrize(
    ("change", "seconds", "reason"),
    [
        (lambda watch: watch.vessel.set_levers(880, 80), 10, "levers have moved"),
        (lambda watch: watch.vessel.set_levers(990, 98), 500, "outside the region"),
        (lambda watch: setattr(watch.vessel, "rudder_deg", 15), 30, "turning"),
        (lambda watch: setattr(watch.vessel.weather, "head_wind_m_s", 15), 130, "true wind is 15 m/s"),
        (lambda watch: setattr(watch.vessel.weather, "depth_m", 9), 130, "only 9 m deep"),
        (lambda watch: setattr(watch.vessel, "design", Fouled()), 60, "speed is still changing"),
        (lambda watch: setattr(watch.vessel, "design", Fouled()), 400, "speed through water is 8 % lower"),
        (lambda watch: watch.voyage.overrides.update(stw=None), 20, "Speed through water is missing"),
    ],
)
def test_silence_has_its_reason(change, seconds, reason):
    watch = Watch()
    assert "long enough" in watch.sail(60).reason
    assert watch.sail(70).saving
    change(watch)
    advice = watch.sail(seconds)
    assert advice.saving is None
    assert reason in advice.reason


def test_live_advice_keeps_to_todays_engine_and_not_the_trials():
    watch = Watch(settings=with_engine(example(), barred_rpm=((700, 790),)))
    assert watch.sail(130).best.engine_rpm == pytest.approx(792, abs=0.1)


def test_advice_is_recorded_every_five_minutes():
    watch = Watch()
    watch.sail(601)
    savings, points = (
        [record.fields for record in watch.notebook.records if record.tags["topic"] == topic]
        for topic in ("saving", "working_point")
    )
    assert ["saving_kg_h" in fields for fields in savings] == [False, True, True]
    assert savings[-1]["saving_kg_h"] == pytest.approx(101.3 - 93.3, abs=0.5)
    assert points[-1]["engine_power_kw"] == pytest.approx(538.3, rel=0.02)


def test_a_short_trial_leaves_the_characteristic_in_use():
    watch = Watch()
    watch.adviser.use_trial(sail(accepted=3))
    assert watch.adviser.live().trial == sailed().id
