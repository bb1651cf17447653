"""The paper's engine, and plants to advise."""

from functools import cache

from shaftline.advice.best_setting import Optimiser
from shaftline.settings.shaft import Shaft
from tests.support.sailing import sail_trial
from tests.support.trials import PAPER, PAPER_ORDER, analysed, paper, sail

# Luu, Nho and Tu, table 1.
PAPER_LINES = {
    "propeller": (0, 0.0350, 0.9661),
    "heavy_running": (0.0001, -0.1493, 1.1058),
    "heavy_with_generator": (0.0001, 0.2077, 0.7913),
    "light_running": (0, 0.0037, 0.8320),
    "torque_speed": (-0.0002, 1.0707, -0.0420),
    "mean_effective_pressure": (1, 0, 0),
    "overload": (-0.0001, 1.0979, 0.0064),
}
# Rosłanowski and Charchalis, table 1.
PAPER_STEPS = [74.5, 80.5, 84, 89, 93, 100, 103, 108, 113.5, 118, 122]


def shaft_with(name="main", **engine):
    usual = {"type": "gas-turbine", "rated_power_kw": 1300, "rated_rpm": 1000}
    return Shaft(name=name, engine=usual | engine)


@cache
def exact_trial():
    """Horyzont II with next to no scatter, and no correction for weather: the paper's own quadratics."""
    return as_sailed(sail(noise=1e-6))


def as_sailed(trial):
    """As release 0.1 analysed it."""
    return trial.model_copy(update={"result": trial.result.model_copy(update={"calm_water": None})})


def horyzont(*shafts):
    return Optimiser.of_result(exact_trial().result, "the trial", shafts)


@cache
def sailed(stem="horyzont-ii"):
    """A trial on the simulator, with its result."""
    return analysed(sail_trial(stem))


def write_paper_table(path, outputs=tuple(PAPER)):
    rows = [(rpm, pitch, *(paper(name, rpm, pitch) for name in outputs)) for rpm, pitch in PAPER_ORDER]
    lines = [("engine_rpm", "pitch_pct", *outputs), *rows]
    path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return path


def with_engine(settings, **changes):
    shafts = [s.model_copy(update={"engine": s.engine.model_copy(update=changes)}) for s in settings.shafts]
    return settings.model_copy(update={"shafts": tuple(shafts)})
