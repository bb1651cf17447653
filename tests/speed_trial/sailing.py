"""`python -m tests.speed_trial.sailing`: speed trials on ordinary days with a tide, against the truth."""

import sys

import numpy as np
from scipy.optimize import brentq

from shaftline.acquisition.setup import Setup
from shaftline.frame import Frame, Section
from shaftline.runtime.worker import jobs_in_process
from shaftline.simulator.vessel import Crew
from shaftline.speed_trial.guide import SpeedTrialGuide
from shaftline.speed_trial.record import SpeedTrialRequest
from tests.campaign.sailing import SHIPS, Options, launch
from tests.support.sailing import START, Notebook, example

FRAME_S = 5


def frame_of(vessel):
    """One reading in five, which leaves more noise in a run's mean than the daemon has."""
    shown, design = vessel.read(), vessel.design
    ship = {
        name: getattr(shown, name)
        for name in ("stw_knots", "sog_knots", "heading_deg", "course_deg", "rudder_deg", "wind_angle_deg")
    }
    ship |= {
        "wind_speed_m_s": shown.wind_m_s,
        "depth_m": shown.depth_m,
        "water_temperature_c": vessel.weather.sea_c,
    }
    shaft_rpm = shown.rpm / design.gear_ratio
    shaft = {"engine_rpm": shown.rpm, "shaft_rpm": shaft_rpm, "pitch_pct": shown.pitch_pct}
    shaft["shaft_power_kw"] = shown.torque_knm * shaft_rpm * np.pi / 30
    ship, shaft = ({} if link in shown.lost else own for link, own in (("nav", ship), ("automation", shaft)))
    return Frame(START + vessel.seconds, Section(ship), {"main": Section(shaft)}, vessel.seconds)


def sail(ship, seed, double_runs=2):
    """Into the wind, with no wave height given. Returns the result, the true speed and the log's error."""
    vessel, settings = launch(ship, "ordinary", seed, Options(turn=False)), example(SHIPS[ship].example)
    guide, crew, design = (
        SpeedTrialGuide(settings, Notebook(), lambda: START, None),
        Crew(vessel),
        vessel.design,
    )
    pitch = round(design.cruise[1])
    guide.start(
        SpeedTrialRequest(
            heading_deg=np.degrees(vessel.day.wind_from) % 360, pitch_pct=pitch, double_runs=double_runs
        )
    )
    while (view := guide.view()).trial.state == "running":
        assert vessel.seconds < 12 * 3600, view.progress
        for _ in range(FRAME_S):
            if view.progress:
                crew.follow(0, view.progress.order.engine_rpm, pitch)
                crew.steer(view.progress.order.heading_deg)
            vessel.step(1)
        guide.on_frame(frame_of(vessel))
    with jobs_in_process():
        guide.analyse_ended(Setup.of(settings))
    result = guide.view().trial.result

    def excess_kw(rpm):
        return design.efficiency * design.steady(rpm, pitch)["engine_power_kw"] - result.power_kw

    return (
        result,
        design.steady_knots(brentq(excess_kw, *design.rpm_range), pitch),
        100 * (vessel.scales.log - 1),
    )


def figures(seeds):
    rows = []
    for seed in seeds:
        result, knots, log_pct = sail(("small", "large")[seed % 2], seed)
        speeds = [(own.stw_knots - knots, own.u95_knots) for own in (result.iterative, result.mean_of_means)]
        rows.append([*speeds, (result.log_error_pct - log_pct, result.log_error_u95_pct)])
    return np.array(rows).transpose(1, 2, 0)


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:] or (1, 100))
    names = ("Iterative, kn", "Mean of means, kn", "Log's error, %")
    for name, (errors, u95) in zip(names, figures(range(first, first + count)), strict=True):
        held = np.mean(np.abs(errors) <= u95)
        print(f"{name}: mean error {errors.mean():+.3f}, rms {np.mean(errors**2) ** 0.5:.3f}, ", end="")
        print(f"mean half-width {u95.mean():.3f}, held {100 * held:.0f} %")
