"""Torsional vibration of a simulated two-stroke's shaft, whose equation of motion is stepped through time.

Her tachometer lags, is noisy and reads 0.3 % high; waves swing the mean torque; samples arrive in batches.
"""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from shaftline.alarms.vibration import vibration_causes
from shaftline.frame import Frame, Section
from shaftline.physics.torque import ShaftSection, shear_stress_mpa
from shaftline.settings.base import Constant
from shaftline.settings.vibration import Vibration
from shaftline.simulator import torsion
from shaftline.storage.ship_journal import open_journal as ships_journal
from shaftline.vibration.campbell import campbell
from shaftline.vibration.monitor import VibrationMonitor
from tests.support import wait_for
from tests.support.journals import open_journal
from tests.support.passages import under_way
from tests.support.sailing import START, Notebook, example

HZ, CYLINDERS, BLADES = 500, 6, 4
MPA_PER_KNM = 41.20 / 517.73
"""The worked value for a solid shaft of 400 mm."""
DRIVES_KNM = {1: 3, 2: 2, 4: 20, 6: 60, 8: 6, 12: 25}


def ship(**keys):
    settings = example("bulk-34000")
    vibration = Vibration(**{"sample_hz": HZ, "cylinders": CYLINDERS, "blades": BLADES} | keys)
    changes = {"vibration": vibration, "outer_diameter_mm": Constant(value=400)}
    return settings.model_copy(update={"shafts": (settings.shaft().model_copy(update=changes),)})


def gain(order, rpm, critical_rpm, damping):
    ratio = order * rpm / (CYLINDERS * critical_rpm)
    return 1 / math.hypot(1 - ratio**2, 2 * damping * ratio)


def sail(
    monitor, rpm_at, seconds, critical_rpm=38, damping=0.025, seed=1, drives=None, rate_hz=HZ, begin_s=0
):
    """Yields each second's result."""
    dice, time = np.random.default_rng(seed), np.arange(-20 * rate_hz, (seconds + 1) * rate_hz) / rate_hz
    rpm = rpm_at(np.maximum(time, 0)) * (1 + 0.003 * np.sin(time / 1.3)) + 0 * time
    angle, natural = math.tau * np.cumsum(rpm) / 60 / rate_hz, math.tau * CYLINDERS * critical_rpm / 60
    drive = sum(
        size * np.cos(order * angle + dice.uniform(0, 7)) for order, size in (drives or DRIVES_KNM).items()
    )
    spring = signal.bilinear([natural**2], [1, 2 * damping * natural, natural**2], rate_hz)
    mean = 0.035 * rpm**2 * (1 + 0.05 * np.sin(time / 1.3))
    torque = mean + signal.lfilter(*spring, drive) + dice.normal(0, 1, len(time))
    shown = 1.003 * signal.lfilter([1], [1 + 0.4 * rate_hz, -0.4 * rate_hz], rpm)
    edges = (20 + np.arange(seconds + 1)) * rate_hz - dice.integers(0, rate_hz // 20, seconds + 1)
    for second, (first, after) in enumerate(pairwise(edges), begin_s + 1):
        values = {
            "engine_rpm": shown[first:after].mean() * dice.normal(1, 0.002),
            "torque_knm": torque[first:after].mean(),
        }
        monitor.on_frame(
            Frame(START + second, Section(), {"main": Section(values)}, second), {"main": torque[first:after]}
        )
        yield monitor.latest.shafts["main"]


def monitor_of(settings, outlet=None):
    return VibrationMonitor(settings, outlet or Notebook(), outlet)


def alarms(monitor, settings):
    return {cause.key for cause in vibration_causes(monitor.latest, settings.alarms) if cause.present}


def test_the_stress_of_the_worked_example():
    assert shear_stress_mpa(517.73, ShaftSection(0.4, 0, 80e9)) == pytest.approx(41.20, abs=0.005)


@pytest.mark.parametrize("rpm_per_s", [0, 0.5, -1])
def test_amplitudes_are_found_within_three_per_cent_while_the_speed_changes(rpm_per_s):
    """The critical is far above, so the steady formula gives the truth."""
    found = [*sail(monitor_of(ship()), lambda time: 90 + rpm_per_s * time, 30, critical_rpm=500)][5:]
    for second, now in enumerate(found, 6):
        rpm = 90 + rpm_per_s * (second - 0.7)
        assert now.engine_rpm == pytest.approx(rpm, abs=0.6)
        for own in (own for own in now.orders if DRIVES_KNM.get(own.order, 0) > 5):
            true_mpa = MPA_PER_KNM * DRIVES_KNM[own.order] * gain(own.order, rpm, 500, 0.025)
            assert own.stress_mpa == pytest.approx(true_mpa, rel=0.03)


def test_the_stress_is_half_the_range_of_all_orders_together():
    *_, now = sail(monitor_of(ship()), lambda time: 100, 10, critical_rpm=500, drives={6: 300})
    assert now.stress_mpa == pytest.approx(MPA_PER_KNM * 300 * gain(6, 100, 500, 0.025), rel=0.03)


@pytest.mark.parametrize("damping", [0.015, 0.05])
@pytest.mark.parametrize(("first", "rpm_per_s"), [(24, 0.15), (24, 0.5), (60, -0.4)])
def test_a_critical_is_found_within_one_rpm(tmp_path, damping, first, rpm_per_s):
    settings = ship()
    with open_journal(tmp_path) as journal:
        rpm_at, seconds = (
            lambda time: np.clip(first + rpm_per_s * (time - 8), 24, 60),
            int(36 / abs(rpm_per_s)) + 35,
        )
        list(sail(monitor_of(settings, journal), rpm_at, seconds, 38.4, damping))
        found = campbell(journal, settings)
    (firing,) = (own for own in found.criticals if own.order == 6)
    assert abs(firing.engine_rpm - 38.4) < min(1, firing.u95_rpm)
    assert firing.text.endswith("inside the barred range 33–43.")
    assert all(own.frequency_hz == pytest.approx(3.84, rel=0.04) for own in found.criticals)


def test_a_line_with_no_critical_shows_none(tmp_path):
    with open_journal(tmp_path) as journal:
        list(sail(monitor_of(ship(), journal), lambda time: 25 + 0.4 * time, 130, critical_rpm=500))
        found = campbell(journal, ship())
    assert not found.criticals
    assert "33–43 rpm shows no critical" in found.notes[0]


def test_an_order_that_the_stream_cannot_carry_is_refused():
    drives = {order: size for order, size in DRIVES_KNM.items() if order < 12}
    *_, now = sail(monitor_of(ship(sample_hz=40)), lambda time: 100, 10, 500, drives=drives, rate_hz=40)
    assert {own.order: own.reason for own in now.orders if own.stress_mpa is None} == {
        12: "above the 16 Hz that the stream carries"
    }


@pytest.mark.parametrize("rate_hz", [100, 480])
def test_a_stream_at_another_rate_is_refused(rate_hz):
    *_, now = sail(monitor := monitor_of(ship()), lambda time: 100, 25, rate_hz=rate_hz)
    assert now.stress_mpa is None
    assert "where sample_hz says 500" in now.reason
    assert alarms(monitor, ship()) == {"vibration-unwatched:main"}


@pytest.mark.parametrize(
    ("rpm", "raised"),
    [
        (60, set()),
        (41, {"vibration-continuous:main"}),
        (38, {"vibration-continuous:main", "vibration-transient:main"}),
    ],
)
def test_the_typed_limits(rpm, raised):
    settings = ship(continuous_limit=[[20, 25], [130, 15]], transient_limit=[[20, 60], [130, 40]])
    list(sail(monitor := monitor_of(settings), lambda time: rpm, 8))
    assert alarms(monitor, settings) == raised


def test_a_misfire_shows_as_a_low_order_that_grows_also_after_a_restart(tmp_path):
    with open_journal(tmp_path) as journal:
        monitor = monitor_of(ship(), journal)
        assert not any(now.grown for now in sail(monitor, lambda time: 100 + 6 * np.sin(time / 15), 200))
        list(sail(monitor, lambda time: 100, 5, begin_s=4000))
        list(
            sail(
                monitor := monitor_of(ship(), journal),
                lambda time: 102,
                8,
                drives=DRIVES_KNM | {1: 45, 2: 30},
            )
        )
    assert alarms(monitor, ship()) == {"vibration-low-order:main"}


def test_the_demo_streams_a_run_up_through_its_critical(tmp_path):
    with under_way(tmp_path, more_tables=torsion.TABLE) as passage:
        vessel, monitor = passage.vessel, passage.daemon.wiring.vibration
        for rpm in range(830, 630, -8):
            vessel.set_levers(rpm)
            wait_for(lambda rpm=rpm: abs((monitor.latest.shafts["main"].engine_rpm or 0) - rpm) < 3)

        def criticals():
            with ships_journal(passage.settings) as journal:
                return (
                    journal.document_keys("vibration_run") and campbell(journal, passage.settings).criticals
                )

        (found,) = wait_for(criticals, interval=0.5)
    assert (found.order, found.engine_rpm) == (16, pytest.approx(0.72 * vessel.design.rpm_range[1], rel=0.01))
