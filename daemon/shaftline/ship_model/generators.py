"""The load of shaft generators, which the engines carry on top of the propellers'."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Literal

from shaftline.frame import Frame
from shaftline.quantities import GENERATOR
from shaftline.results import Result
from shaftline.settings.shaft import Shaft
from shaftline.stats.arrays import Floats, floats

AVERAGED_S = 60

LoadSource = Literal["given", "measured", "configured", "trial", "unknown"]
_ORIGINS = {
    "given": "as given",
    "measured": "as measured now",
    "configured": "as configured",
    "trial": "as in the trial",
}


class GeneratorLoad(Result):
    """The shaft generators' electrical load, which a result's engine power, fuel and load include."""

    power_kw: float
    """Of all shafts together. Negative as a motor."""
    shafts: dict[str, float]
    """The same in kW, by shaft."""
    source: LoadSource
    """Where it is `unknown`, the load is taken as zero and the engine's load may be understated."""


def _load(by_shaft: Mapping[str, float], source: LoadSource) -> GeneratorLoad:
    return GeneratorLoad(power_kw=sum(by_shaft.values()), shafts=dict(by_shaft), source=source)


def shared_kw(shafts: Sequence[Shaft], power_kw: float) -> dict[str, float]:
    """A total split equally among the shafts that have a generator, or among all if none is configured."""
    names = [shaft.name for shaft in shafts if shaft.has_generator] or [shaft.name for shaft in shafts]
    return {name: power_kw / len(names) for name in names}


def drive_kw(shafts: Sequence[Shaft], electrical_kw: Mapping[str, float]) -> Floats:
    """The power that each engine gives to its generator, from the electrical loads by shaft."""
    return floats([shaft.generator_drive_kw(electrical_kw.get(shaft.name, 0)) for shaft in shafts])


def generator_load(
    shafts: Sequence[Shaft],
    given_kw: float | None = None,
    frames: Sequence[Frame] = (),
    trial_kw: Mapping[str, float] | None = None,
) -> GeneratorLoad | None:
    """The load to allow for: the given one, else the present one, the configured one, or the trial's.

    `frames` are the most recent ones. None for a ship without a shaft generator.
    """
    if given_kw is not None:
        return _load(shared_kw(shafts, given_kw), "given")
    stated = {shaft.name: shaft.generator_power_kw.value for shaft in shafts if shaft.generator_power_kw}
    metered = [shaft.name for shaft in shafts if shaft.channels.generator_power]
    if not metered:
        return _load(stated, "configured") if stated else None
    present = _present_kw(metered, frames)
    known = {name: kw for name, kw in (trial_kw or {}).items() if name in metered} | present
    source: LoadSource = (
        "measured" if len(present) == len(metered) else "trial" if len(known) == len(metered) else "unknown"
    )
    return _load(stated | dict.fromkeys(metered, 0.0) | known, source)


def _present_kw(names: Sequence[str], frames: Sequence[Frame]) -> dict[str, float]:
    """Means of the last minute. A stopped engine's zero says nothing of the load at sea, and is left out."""
    recent = [frame for frame in frames if frames[-1].elapsed_s - frame.elapsed_s < AVERAGED_S]
    present = {}
    for name in names:
        rows = [frame.shafts[name].values for frame in recent if name in frame.shafts]
        if loads := [row[GENERATOR] for row in rows if GENERATOR in row and row.get("engine_rpm", 0) >= 1]:
            present[name] = fmean(loads)
    return present


def with_load(load: GeneratorLoad | None) -> str:
    """A phrase to end a refusal with, such as " with 300 kW on the shaft generator". Empty for no load."""
    return f" with {load.power_kw:.0f} kW on the shaft generator" if load and load.power_kw else ""


def generator_notes(load: GeneratorLoad | None) -> list[str]:
    if not load:
        return []
    if load.source == "unknown":
        return [
            "The shaft generator's load is not known and is left out, so the engine may be overloaded. "
            "Give it with --generator-power-kw."
        ]
    return [f"This includes {load.power_kw:.0f} kW on the shaft generator, {_ORIGINS[load.source]}."]
