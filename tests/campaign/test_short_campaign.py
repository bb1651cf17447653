"""A few days of the campaign. So few can show a gross fault; `make campaign` measures the shares."""

from dataclasses import replace
from statistics import median

import numpy as np
import pytest

from tests.campaign import targets
from tests.campaign.__main__ import main, run_day
from tests.campaign.keeping import keep
from tests.campaign.scoring import QUANTITIES, score

SEEDS = range(1, 7)


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    return tmp_path_factory.mktemp("kept")


@pytest.fixture(scope="module")
def ordinary(kept):
    scores = [run_day("ordinary", "small", seed, kept) for seed in SEEDS]
    return targets.Sample("small", scores, [])


def missed(sample, *judges):
    return [figure for judge in judges for figure in judge(sample) if figure.missed]


def test_ordinary_days_meet_the_targets_for_time_error_and_advice(ordinary):
    assert sum(bool(each.sailed.truth.turned_at_s) for each in ordinary.scores) == len(SEEDS) // 2
    assert not missed(ordinary, targets.finishing, targets.duration, targets.accuracy, targets.advice)


@pytest.mark.parametrize("name", QUANTITIES)
def test_intervals_are_narrow_and_hold_the_truth_at_the_centre_on_all_days_but_one(ordinary, name):
    """Honest 95 % intervals miss on two days of six once in 30 times."""
    centres = [each.predictions[name][0] for each in ordinary.scores]
    assert sum(abs(each.whole_error_pct) <= each.half_width_pct for each in centres) >= len(SEEDS) - 1
    assert median(each.half_width_pct for each in centres) <= targets.HALF_WIDTH_PCT[name]


@pytest.mark.parametrize(
    ("part", "judges"),
    [
        ("rough", [targets.finishing]),
        ("generator", [targets.finishing, targets.advice]),
        ("controller", [targets.finishing]),
        ("sikuliaq", [targets.finishing, targets.duration]),
    ],
)
def test_a_harder_day(part, judges):
    assert not missed(targets.Sample("small", [run_day(part, "small", 1, None)], []), *judges)


def test_a_kept_trial_is_scored_as_when_it_was_sailed(ordinary, kept):
    again, first = run_day("ordinary", "small", 1, kept), ordinary.scores[0]
    for name in QUANTITIES:
        assert np.array(again.predictions[name]) == pytest.approx(
            np.array(first.predictions[name]), nan_ok=True
        )


def test_a_trial_of_another_hull_misses_the_targets(ordinary):
    sailed = ordinary.scores[0].sailed
    truth = replace(sailed.truth, options=replace(sailed.truth.options, fouling=0.3))
    wrong = targets.Sample("small", [score(1, sailed._replace(truth=truth))], [])
    names = {figure.name for figure in missed(wrong, targets.accuracy, targets.intervals)}
    assert names >= {"Error of speed, rms", "Intervals that hold the true speed"}


def test_an_unfinished_trial_fails_the_command_with_its_reason(ordinary, tmp_path, capsys):
    sailed = ordinary.scores[0].sailed
    stalled = sailed.trial.model_copy(update={"state": "running"})
    keep(tmp_path / "ordinary-small-1.json", sailed._replace(trial=stalled, waiting_for="The log is lost."))
    one_day = "--seeds 1 --ships small --parts ordinary --jobs 1"
    assert main([*one_day.split(), "--keep", str(tmp_path)]) == 1
    said = capsys.readouterr().out
    assert "MISSED  Trials finished" in said
    assert "1 × The log is lost." in said
