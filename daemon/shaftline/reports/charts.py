"""A trial's charts. They hold no text that a user typed, and never rely on colour alone."""

import io
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.typing import LineStyleType, RcKeyType

from shaftline.advice.best_setting import AdvisedSetting
from shaftline.reports.result_tables import named
from shaftline.stats.contours import ContourChart, contour_chart
from shaftline.stats.region import RADIUS, Region
from shaftline.stats.replicates import same_settings
from shaftline.stats.surface import ResponseSurface
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.budget import TorqueBudget
from shaftline.trial.results import MeasuredPoint

WIDTH_INCHES = 7.0
SHORTEST_LABELLED = 0.12
"""A contour that spans less than this share of the pitch range has no room for its value."""
INK, FAINT, OUTSIDE = "#1c2733", "#8b97a3", "#eef1f4"
BLUE, ORANGE, GREEN, PURPLE = "#0b63a5", "#c2570c", "#1d7a55", "#7a2f8f"

CURVES: dict[str, tuple[str, LineStyleType]] = {
    "stw_knots": (BLUE, "solid"),
    "engine_power_kw": (GREEN, "dashed"),
    "fuel_kg_h": (ORANGE, "dashdot"),
}
"""The paper's three outputs, with the colour and line of each."""

STYLE: dict[RcKeyType, str | float | bool] = {
    "font.size": 8.5,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": INK,
    "ytick.color": INK,
    "legend.frameon": False,
    "svg.hashsalt": "shaftline",  # So that one trial always gives the same file.
}


def image(figure: Figure, form: str, dpi: int = 220) -> bytes:
    """As "svg" or "png"."""
    content = io.BytesIO()
    with rc_context(STYLE):
        figure.savefig(content, format=form, dpi=dpi, metadata={"Date": None} if form == "svg" else None)
    return content.getvalue()


@rc_context(STYLE)
def characteristic_chart(
    surfaces: Mapping[str, ResponseSurface],
    points: Sequence[MeasuredPoint],
    combinator: Sequence[AdvisedSetting],
    conditions: str,
) -> Figure:
    """Lines of equal speed, power and fuel over rpm and pitch, drawn only where they hold."""
    figure = _figure(5.6)
    axes = figure.subplots()
    axes.set_facecolor(OUTSIDE)
    axes.set_title(conditions, loc="left", fontsize=9.5, fontweight="bold")
    region = next(iter(surfaces.values())).region
    axes.fill(*region.outline(361), facecolor="white", edgecolor=FAINT, linewidth=0.8)
    # Further settings can lie beyond the circle.
    across, up = (
        (min(centre - RADIUS * step, low) - 0.2 * step, max(centre + RADIUS * step, high) + 0.2 * step)
        for centre, step, (low, high) in zip(region.centre, region.step, region.bounds, strict=True)
    )
    axes.set(xlim=across, ylim=up)
    key: list[Artist] = []
    chart = contour_chart(surfaces, pitches=601)
    for place, name in zip((0.86, 0.14, 0.62), surfaces, strict=False):
        colour, line = CURVES[name]
        _contours(axes, chart, name, place)
        key.append(Line2D([], [], color=colour, linestyle=line, label=named(name)))
    key += _measured_settings(axes, points, region)
    if combinator:
        settings = ([getattr(row, factor) for row in combinator] for factor in ("engine_rpm", "pitch_pct"))
        key += axes.plot(*settings, color=PURPLE, linewidth=2.6, zorder=3, label="Least fuel for a speed")
    key.append(Patch(facecolor=OUTSIDE, edgecolor=FAINT, linewidth=0.8, label="Outside the valid region"))
    axes.set(xlabel=named("engine_rpm"), ylabel=named("pitch_pct"))
    figure.legend(handles=key, loc="outside lower center", ncols=3, handlelength=3)
    return figure


@rc_context(STYLE)
def fixed_pitch_chart(
    surfaces: Mapping[str, ResponseSurface],
    points: Mapping[str, Sequence[tuple[float, float]]],
    conditions: str,
) -> Figure:
    """Speed, power and fuel over rpm, each with its 95 % band. A point is its rpm and its value."""
    figure = _figure(1.75 * len(surfaces) + 0.4)
    column = figure.subplots(len(surfaces), sharex=True, squeeze=False)[:, 0]
    column[0].set_title(conditions, loc="left", fontsize=9.5, fontweight="bold")
    for axes, (name, surface) in zip(column, surfaces.items(), strict=True):
        (rpm,) = surface.region.outline()
        value, margin, colour = surface.value(rpm), surface.uncertainty(rpm).expanded, CURVES[name][0]
        axes.fill_between(rpm, value - margin, value + margin, color=colour, alpha=0.18, linewidth=0)
        axes.plot(rpm, value, color=colour, linewidth=1.2)
        axes.plot(*zip(*points[name], strict=True), "o", color=INK, markersize=3.5)
        axes.set_ylabel(named(name))
        axes.grid(color=OUTSIDE)
    axes.set_xlabel(named("engine_rpm"))
    figure.align_ylabels()
    return figure


@rc_context(STYLE)
def residual_chart(surfaces: Mapping[str, SurfaceFit], points: Sequence[MeasuredPoint]) -> Figure:
    """Measured less fitted, by point, within the 95 % prediction interval."""
    names = [name for name in CURVES if name in surfaces]
    centre_runs = [point.number for point in points if point.role == "centre"]
    figure = _figure(1.25 * len(names) + 0.8)
    for axes, name in zip(figure.subplots(len(names), sharex=True, squeeze=False)[:, 0], names, strict=True):
        rows = surfaces[name].residuals
        number, residual, margin = np.array([(row.number, row.residual, row.prediction) for row in rows]).T
        centre, colour = np.isin(number, centre_runs), CURVES[name][0]
        axes.bar(number, 2 * margin, 0.8, -margin, color=OUTSIDE, label="95 % prediction interval")
        axes.axhline(0, color=FAINT, linewidth=0.8)
        axes.plot(number[~centre], residual[~centre], "o", color=colour, markersize=4.5, label="Point")
        axes.plot(
            number[centre], residual[centre], "D", color=colour, mfc="white", ms=4.5, label="Centre run"
        )
        axes.set_title(named(name), loc="left", fontsize=8.5)
        axes.use_sticky_edges = False
    axes.set(xticks=[point.number for point in points], xlabel="Point")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@rc_context(STYLE)
def budget_chart(budget: TorqueBudget) -> Figure:
    """Each input's contribution, the largest on top."""
    parts = budget.components
    figure = _figure(0.21 * len(parts) + 0.55)
    axes = figure.subplots()
    colours = [ORANGE, *[FAINT] * (len(parts) - 1)]
    bars = axes.barh(
        [part.name for part in parts], [part.contribution_pct for part in parts], 0.66, color=colours
    )
    values = ["no limit stated" if p.basis == "unstated" else f"{p.contribution_pct:.2f} %" for p in parts]
    axes.bar_label(bars, values, padding=4)
    axes.invert_yaxis()
    axes.set_xlim(0, 1.12 * parts[0].contribution_pct or 1)
    axes.set_xlabel("Contribution to the standard uncertainty of torque, %")
    axes.tick_params(axis="y", length=0)
    return figure


def _figure(height_inches: float) -> Figure:
    return Figure((WIDTH_INCHES, height_inches), layout="constrained")


def _contours(axes: Axes, chart: ContourChart, name: str, label_at: float) -> None:
    """The three families run almost alike, so each is labelled at its own share of the way along a line."""
    (colour, style), pitch = CURVES[name], np.array(chart.pitch_pct)
    for contour in chart.contours[name]:
        rpm = np.array(contour.engine_rpm, dtype=float)
        axes.plot(rpm, pitch, color=colour, linestyle=style, linewidth=0.9)
        if len(drawn := np.flatnonzero(np.isfinite(rpm))) < SHORTEST_LABELLED * len(pitch):
            continue
        at = drawn[round(label_at * (len(drawn) - 2))]
        axes.text(
            rpm[at],
            pitch[at],
            f"{contour.level:g}",
            rotation=np.nan_to_num(np.degrees(np.arctan2(pitch[at] - pitch[at + 1], rpm[at] - rpm[at + 1]))),
            transform_rotates_text=True,
            rotation_mode="anchor",
            ha="center",
            va="center",
            color=colour,
            size=8,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
            zorder=2.5,
        )


def _measured_settings(axes: Axes, points: Sequence[MeasuredPoint], region: Region) -> list[Line2D]:
    """Each point with its number. Runs at one setting share a label."""
    placed = [point for point in points if {"engine_rpm", "pitch_pct"} <= point.means.keys()]
    settings = np.array([(point.means["engine_rpm"], point.means["pitch_pct"]) for point in placed])
    aims = np.array(same_settings(settings))
    for aim in np.unique(aims):
        numbers = ", ".join(map(str, np.array([point.number for point in placed])[aims == aim]))
        place = settings[aims == aim].mean(axis=0)
        outward = np.array(region.coded(*place))
        offset = 9 * outward if np.hypot(*outward) > 0.5 else np.array([0, -12])
        box = {"facecolor": "white", "edgecolor": FAINT, "linewidth": 0.5, "boxstyle": "round,pad=0.2"}
        axes.annotate(
            numbers,
            place,
            tuple(offset),
            textcoords="offset points",
            ha="center",
            va="center",
            size=7.5,
            bbox=box,
            zorder=5,
        )
    return axes.plot(
        *settings.T, "o", color=INK, mec="white", mew=0.6, ms=6, zorder=4, label="Measured point"
    )
