"""An engine's load diagram, and where a working point lies in it."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from shaftline.acquisition.reduction import derating
from shaftline.errors import InputError
from shaftline.physics.engine import line_power
from shaftline.quantities import GENERATOR
from shaftline.results import Result
from shaftline.settings.engine import Engine, Line
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.storage.ship_journal import journal_if_any
from shaftline.times import iso

LEFT_OUT_IF_UNKNOWN = Field(exclude_if=lambda value: value is None)

LINE_LABELS = {
    "torque_speed": "Torque/speed limit",
    "mean_effective_pressure": "Mean effective pressure limit",
    "overload": "Overload limit",
    "propeller": "Propeller curve",
    "light_running": "Light running",
    "heavy_running": "Heavy running",
    "heavy_with_generator": "Heavy, with shaft generator",
}


class LineFitQuality(Result):
    """How well a line fits the points that it was given as."""

    points: list[tuple[float, float]]
    f: float
    """Fisher's variance ratio, capped at 1e12."""
    f_critical: float
    """What it must exceed, at 99 %."""
    largest_residual_pct: float
    """Of the rated power."""


class DiagramLine(Result):
    """One of the maker's lines, y = (a1 + a2·x + a3·x²)·x in relative power and speed."""

    label: str
    coefficients: tuple[float, float, float]
    engine_power_kw: list[float]
    """At each `engine_rpm` of the diagram."""
    fit: LineFitQuality | None


class LeastSfoc(Result):
    """The minimum of the maker's SFOC curve."""

    pct: float
    sfoc_g_kwh: float


class MakerSfoc(Result):
    """The maker's SFOC, against per cent of the rated load or speed."""

    against: Literal["load", "speed"]
    pct: list[float]
    sfoc_g_kwh: list[float]
    least: LeastSfoc


class EnginePoint(Result):
    """An engine's working point. A field that is not known is left out."""

    engine_rpm: float
    engine_power_kw: float
    """Its shaft generator included."""
    power_limit_kw: float
    load_pct: Annotated[float | None, LEFT_OUT_IF_UNKNOWN] = None
    """Of that limit."""
    limit: str
    """The name of the line that sets it."""
    barred: bool
    overspeed: bool
    generator_drive_kw: Annotated[float | None, LEFT_OUT_IF_UNKNOWN] = None
    """The part of the power that drives the shaft generator."""
    light_running_pct: Annotated[float | None, LEFT_OUT_IF_UNKNOWN] = None
    """Speed above the propeller curve at this propulsion power; for a fixed pitch. Negative is heavy."""
    maker_sfoc_g_kwh: Annotated[float | None, LEFT_OUT_IF_UNKNOWN] = None
    time: Annotated[str | None, LEFT_OUT_IF_UNKNOWN] = None
    """Of a point from the journal, in ISO 8601."""
    simulated: Annotated[bool | None, LEFT_OUT_IF_UNKNOWN] = None
    """Of a point from the journal."""


class LoadDiagram(Result):
    """An engine's load diagram."""

    shaft: str
    rated_rpm: float
    rated_power_kw: float
    speed_limit_rpm: float
    barred_rpm: tuple[tuple[float, float], ...]
    misfiring: bool
    derating: float
    """The share of the maker's limit that today's air leaves."""
    engine_rpm: list[float]
    power_limit_kw: list[float]
    """Derated for the air, unlike `lines`."""
    set_by: list[str]
    """At each `engine_rpm`, the name of the line that sets the limit, or `barred`."""
    lines: dict[str, DiagramLine]
    sfoc: MakerSfoc | None
    working_point: EnginePoint | None
    """Null unless the engine is known to turn."""


def load_diagram(shaft: Shaft, air: Mapping[str, float], point: EnginePoint | None = None) -> LoadDiagram:
    engine = shaft.engine
    share = derating(engine, air)
    speeds = [engine.rated_rpm * pct / 100 for pct in range(20, 121)]
    speeds = [rpm for rpm in speeds if rpm < engine.speed_limit_rpm] + [engine.speed_limit_rpm]
    return LoadDiagram(
        shaft=shaft.name,
        rated_rpm=engine.rated_rpm,
        rated_power_kw=engine.rated_power_kw,
        speed_limit_rpm=engine.speed_limit_rpm,
        barred_rpm=engine.barred_ranges,
        misfiring=engine.misfiring,
        derating=share,
        engine_rpm=speeds,
        power_limit_kw=[engine.power_limit_kw(rpm, share) for rpm in speeds],
        set_by=["barred" if engine.is_barred(rpm) else engine.binding_limit(rpm) for rpm in speeds],
        lines={name: _line(engine, name, line, speeds) for name, line in engine.lines if line},
        sfoc=_sfoc(engine),
        working_point=point,
    )


def _line(engine: Engine, name: str, line: Line, speeds: list[float]) -> DiagramLine:
    fit = None
    if line.fit:
        fit = LineFitQuality(
            points=line.points,
            f=min(line.fit.f, 1e12),  # Infinite for exact points, which JSON cannot hold.
            f_critical=line.fit.f_critical,
            largest_residual_pct=100 * line.fit.largest_residual,
        )
    powers = [engine.rated_power_kw * line_power(line.terms, rpm / engine.rated_rpm) for rpm in speeds]
    return DiagramLine(label=LINE_LABELS[name], coefficients=line.terms, engine_power_kw=powers, fit=fit)


def _sfoc(engine: Engine) -> MakerSfoc | None:
    if not (curve := engine.sfoc):
        return None
    percentages = np.linspace(*curve.range_pct, 151).tolist()
    values = [curve.g_kwh(pct / 100) for pct in percentages]
    least, where = min(zip(values, percentages, strict=True))
    return MakerSfoc(
        against=curve.against,
        pct=percentages,
        sfoc_g_kwh=values,
        least=LeastSfoc(pct=where, sfoc_g_kwh=least),
    )


def engine_point(shaft: Shaft, values: Mapping[str, float], air: Mapping[str, float]) -> EnginePoint | None:
    """From one shaft's quantities. None unless the engine is known to turn."""
    if not values.get("engine_rpm") or "engine_power_kw" not in values:
        return None
    engine, rpm, power = shaft.engine, abs(values["engine_rpm"]), values["engine_power_kw"]
    limit = engine.power_limit_kw(rpm, derating(engine, air))
    drive_kw = shaft.generator_drive_kw(values[GENERATOR]) if GENERATOR in values else None
    # With a controllable pitch, the lever and not the hull sets how light the propeller runs.
    fixed_pitch = "pitch_pct" not in values and not shaft.channels.pitch
    comparable = (
        fixed_pitch and values["engine_rpm"] > 0 and (drive_kw is not None or not shaft.has_generator)
    )
    return EnginePoint(
        engine_rpm=rpm,
        engine_power_kw=power,
        power_limit_kw=limit,
        load_pct=100 * power / limit if limit else None,
        limit=engine.binding_limit(rpm),
        barred=engine.is_barred(rpm),
        overspeed=rpm > engine.speed_limit_rpm,
        generator_drive_kw=drive_kw,
        light_running_pct=engine.light_running_pct(rpm, power - (drive_kw or 0)) if comparable else None,
        maker_sfoc_g_kwh=engine.sfoc_g_kwh(rpm, power)
        if power > 0 and engine.sfoc_holds(rpm, power)
        else None,
    )


def shaft_diagram(
    settings: Settings, name: str | None, engine_rpm: float | None, engine_power_kw: float | None
) -> LoadDiagram:
    """A shaft's diagram with the given working point, or with the last one recorded."""
    shaft = settings.shaft(name)
    if engine_rpm is None and engine_power_kw is None:
        return load_diagram(shaft, {}, _last_recorded(settings, shaft))
    if not (engine_rpm and engine_power_kw and 0 < engine_rpm < 1e6 and 0 < engine_power_kw < math.inf):
        raise InputError("a working point needs both --engine-rpm and --engine-power-kw, above zero")
    given = {"engine_rpm": engine_rpm, "engine_power_kw": engine_power_kw}
    if shaft.generator_power_kw:
        given[GENERATOR] = shaft.generator_power_kw.value
    return load_diagram(shaft, {}, engine_point(shaft, given, {}))


def _last_recorded(settings: Settings, shaft: Shaft) -> EnginePoint | None:
    with journal_if_any(settings) as journal:
        frame = journal.last_frame() if journal else None
    if not frame or shaft.name not in frame.shafts:
        return None
    point = engine_point(shaft, frame.shafts[shaft.name].values, frame.ship.values)
    return point and point.model_copy(update={"time": iso(frame.time), "simulated": settings.ship.simulated})
