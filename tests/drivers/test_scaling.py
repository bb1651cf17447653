import random
from itertools import accumulate

import pytest

from shaftline_drivers.fields import ScaledField
from shaftline_drivers.scaling import Scaler


def rates(counts, wrap=None, **keys):
    scaler = Scaler("it", ScaledField(counter=True, window_s=2, **keys), wrap)
    readings = [scaler.reading(second, count) for second, count in enumerate(counts)]
    return [reading.reason or (pytest.approx(reading.value), reading.unit) for reading in readings]


@pytest.mark.parametrize(
    ("milliamps", "expected"),
    [
        (0, "current loop signals a failure"),
        (3.6, "current loop signals a failure"),
        (3.7, "current loop is out of range"),
        (3.8, -2),
        (12, 80),
        (20.5, 165),
        (20.7, "current loop is out of range"),
        (21, "current loop signals a failure"),
    ],
)
def test_a_current_loop_follows_ne43(milliamps, expected):
    reading = Scaler("it", ScaledField(unit="kg/h", ne43=(0, 160))).reading(0, milliamps)
    assert (reading.reason or reading.value) == pytest.approx(expected)


def test_pulses_give_a_rate_across_a_wrap():
    found = rates([65_300, 65_400, 65_500, 64, 164], wrap=65_536, unit="l", scale=0.001)
    assert found == ["counter is starting"] * 2 + [(360, "l/h")] * 3


def test_a_reset_is_not_taken_for_a_wrap():
    found = rates([30_000, 30_002, 30_004, 1, 3, 5], wrap=65_536, unit="rev")
    assert found[2:] == [(120, "rpm"), "counter was reset", "counter is starting", (120, "rpm")]


def test_a_totaliser_wraps_where_it_is_said_to():
    assert rates([999.0, 999.5, 0.0], unit="kg", wrap=1000)[-1] == (1800, "kg/h")


def flows(total_at, seconds, wrap=2**32):
    """In kg/h by the second, or None, from a total in hundredths of a kilogram."""
    scaler = Scaler("it", ScaledField(counter=True, scale=0.01, unit="kg"), wrap)
    return [scaler.reading(second, total_at(second)).value for second in range(seconds)]


@pytest.mark.parametrize("wrap", [2**32, None])
@pytest.mark.parametrize("wrong", [0, 7, 14_000, 20_000, 2**31])
@pytest.mark.parametrize("polls", [[30], [30, 31, 32]])
def test_a_total_that_is_wrong_for_a_moment_costs_only_those_polls(wrong, polls, wrap):
    found = flows(lambda second: wrong if second in polls else 15_000 + 10 * second, 60, wrap)
    assert found[10:] == [None if second in polls else pytest.approx(360) for second in range(10, 60)]


@pytest.mark.parametrize("zeros", [range(1), range(20, 45)])
def test_a_meter_that_shows_0_while_it_boots_gives_no_leap(zeros):
    found = flows(lambda second: 0 if second in zeros else 1500 + 10 * second, 80)
    assert max(filter(None, found)) == pytest.approx(360)
    assert found[-1] == pytest.approx(360)


def test_a_total_that_is_set_to_a_higher_one_gives_no_leap():
    found = flows(lambda second: 1500 + 10 * second + 9000 * (second > 30), 60)
    assert max(filter(None, found)) == pytest.approx(360)
    assert found[-1] == pytest.approx(360)


@pytest.mark.parametrize("refresh_s", [2, 7, 15, 30, 60])
def test_a_total_that_is_seldom_refreshed_gives_a_steady_flow(refresh_s):
    found = flows(lambda second: 15_000 + 10 * refresh_s * (second // refresh_s), 300)
    assert all(flow == pytest.approx(360) for flow in found if flow is not None)
    assert None not in found[2 * refresh_s + 10 :]


@pytest.mark.parametrize("refresh_s", [1, 15])
def test_the_flow_follows_a_stop_and_a_start(refresh_s):
    def total(second):
        shown = second - second % refresh_s
        return 15_000 + 10 * (min(shown, 150) + max(shown - 450, 0))

    found = flows(total, 600)
    assert set(found[190:450]) == {0}
    assert max(filter(None, found)) == pytest.approx(360)
    assert found[490:] == [pytest.approx(360)] * 110


def test_a_trickle_on_a_coarse_total_adds_up():
    found = flows(lambda second: 15_000 + second // 100, 2050)
    assert None not in found[250:]
    assert sum(found[250:]) / 3600 == pytest.approx(0.18)


def test_a_total_that_is_a_little_high_for_one_poll_costs_only_that_poll():
    found = flows(lambda second: 15_000 + 10 * second + 150 * (second == 30), 60)
    assert found[10:30] + found[31:] == [pytest.approx(360)] * 49


@pytest.mark.parametrize("seed", range(3))
def test_a_net_total_that_wanders_at_rest_burns_nothing(seed):
    """Its forward steps alone come to 67 kg."""
    steps = random.Random(seed).choices((-1, 0, 1), k=20_000)
    totals = list(accumulate(steps, initial=10**6))
    found = [flow for flow in flows(totals.__getitem__, len(totals)) if flow is not None]
    assert len(found) > 15_000
    assert sum(found) / 3600 == pytest.approx(0.01 * sum(steps), abs=1.5)
