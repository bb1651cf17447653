"""A route of 100,000 situations, from its file to its statistics, and the answer to a regime question."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from shaftline.advice.regime import RegimeRequest, advise
from shaftline.advice.routes.prediction import predict_file
from shaftline.advice.routes.request import RouteRequest
from shaftline.ship_model.model import ShipModel
from tests.benchmarks.harness import Figure, best_seconds
from tests.support.ship_models import FERRY, bulk_settings, settings_of

SITUATIONS = 100_000
HEADER = "course_deg,speed_knots,wave_from_deg,wave_height_m,wave_period_s,probability"


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        # No two situations are alike, and each has its own row: the slowest kind of table.
        rows = np.random.default_rng(1).uniform([0, 10, 0, 0, 4], [360, 14, 360, 7, 12], (SITUATIONS, 5))
        path, settings = Path(folder, "route.csv"), bulk_settings(Path(folder))
        np.savetxt(path, rows, f"%.1f,%.1f,%.1f,%.2f,%.1f,{1 / SITUATIONS:.5f}", header=HEADER, comments="")
        rules = ("hold-speed", "full-power")
        jobs = [lambda rule=rule: predict_file(settings, path, RouteRequest(rule=rule)) for rule in rules]
        for rule, seconds in zip(rules, best_seconds(*jobs, rounds=2, clock=time.process_time), strict=True):
            yield Figure(
                f"Route of {SITUATIONS:,} situations, {rule}", seconds, "s", at_most=5, detail="CPU time"
            )

    ferry = settings_of(FERRY)
    question = RegimeRequest(speed_knots=12, wind_m_s=12, wave_height_m=2.5, wave_from_deg=30, depth_m=30)
    (seconds,) = best_seconds(lambda: advise(ShipModel(ferry), question), clock=time.process_time)
    detail = "CPU time; controllable pitch, in waves, with nothing cached"
    yield Figure("Regime question", 1000 * seconds, "ms", at_most=200, detail=detail)
