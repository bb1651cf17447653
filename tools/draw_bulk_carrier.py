"""Draws docs/images/bulk-carrier.png: the model of the bulk carrier in her paper's five conditions."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from shaftline.physics.restricted_water import Canal
from shaftline.settings.load import load_settings
from shaftline.ship_model.conditions import CALM, Conditions
from shaftline.ship_model.model import ShipModel

ROOT = Path(__file__).parents[1]

# The paper's 6 m is the height that 3 % of waves exceed, and its 135° is 45° off the bow.
SEA = Conditions(wind_m_s=19, wind_from_deg=45, wave_height_m=6 / 1.32, wave_from_deg=45)
CONDITIONS = {
    "Ballast, 5.51 m": (Conditions(draught_m=5.51), "#009e73"),
    "Calm, loaded": (CALM, "#0072b2"),
    "13 m of water": (Conditions(depth_m=13), "#e69f00"),
    "Canal": (Conditions(canal=Canal(25, 50, 40)), "#cc79a7"),
    "Waves and wind": (SEA, "#d55e00"),
}


def draw() -> Figure:
    model = ShipModel(load_settings(ROOT / "config" / "bulk-34000.toml"))
    limits = model.limits
    rpm = np.linspace(limits.lowest_rpm, limits.speed_limit_rpm, 300)
    limit_kw = limits.power_limit_kw(rpm)

    figure = Figure(figsize=(9, 3.9), layout="constrained")
    speed, power = figure.subplots(1, 2)
    for label, (conditions, colour) in CONDITIONS.items():
        state = model.steady(rpm, None, conditions)
        allowed = state["engine_power_kw"] <= limit_kw
        for axes, name in ((speed, "stw_knots"), (power, "engine_power_kw")):
            # At one rpm the canal takes the power of calm water, whose line must show from under it.
            width = 4 if conditions is CALM and axes is power else 1.8
            axes.plot(rpm, np.where(allowed, state[name], np.nan), color=colour, lw=width, label=label)
            axes.plot(rpm, np.where(allowed, np.nan, state[name]), color=colour, lw=1.2, ls=":")
    power.plot(rpm, limit_kw, color="black", lw=1, ls="--", label="Engine's limit")
    for axes, label in ((speed, "Speed through water, knots"), (power, "Engine power, kW")):
        for low, high in limits.barred_ranges:
            axes.axvspan(low, high, color="0.9", label="Barred")
        axes.set(xlabel="Engine speed, rpm", ylabel=label, xlim=(rpm[0], rpm[-1]), ylim=(0, None))
        axes.grid(color="0.92")
        axes.spines[["top", "right"]].set_visible(False)
    power.legend(frameon=False, loc="upper left", bbox_to_anchor=(0.1, 1))
    return figure


if __name__ == "__main__":
    draw().savefig(ROOT / "docs" / "images" / "bulk-carrier.png", dpi=100)
