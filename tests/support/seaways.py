"""Frames of a physical ship in a seaway, with no acquisition in between."""

import math

from shaftline.frame import Frame, Section
from tests.support.sailing import START


def seaway_frame(vessel):
    """One second on. Every lost message leaves a gap."""
    vessel.step(1)
    shown, design = vessel.read(), vessel.design
    ship = {
        "stw_knots": shown.stw_knots,
        "sog_knots": shown.sog_knots,
        "rudder_deg": shown.rudder_deg,
        "heading_deg": shown.heading_deg,
    }
    ship["true_wind_m_s"] = vessel.day.wind_m_s
    shaft_kw = shown.torque_knm * shown.rpm / design.gear_ratio * math.pi / 30
    shaft = {
        "engine_rpm": shown.rpm,
        "pitch_pct": shown.pitch_pct,
        "torque_knm": shown.torque_knm,
        "shaft_power_kw": shaft_kw,
        "engine_power_kw": shaft_kw / design.efficiency + shown.generator_kw / 0.95,
        "fuel_kg_h": shown.supply_kg_h - shown.return_kg_h,
    }
    if shown.generator_kw:
        shaft["generator_power_kw"] = shown.generator_kw
    ship, shaft = (
        {} if link in shown.lost else values for link, values in (("nav", ship), ("automation", shaft))
    )
    return Frame(START + vessel.seconds, Section(ship), {"main": Section(shaft)}, vessel.seconds)
