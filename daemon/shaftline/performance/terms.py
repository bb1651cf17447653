"""The shape of the performance model: its terms, and what physics expects of each before any data.

Each relation gives the logarithm of one quantity from another. Near the usual state, with r the relative
increase of resistance, a propeller and hull give about

    ln V = ln n − 0.24·r        ln P = 3·ln n + 0.18·r        ln F = 0.95·ln P

and every prior mean follows from these. The data then moves each coefficient as far as it can carry it.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from shaftline.performance.observations import (
    AHEAD,
    CALM,
    DEPTH,
    DRAUGHT,
    FUEL,
    PITCH,
    POWER,
    REPORT,
    RPM,
    SPEED,
    SWELL,
    TRIM,
    WATER,
    WAVES,
    WIND,
    YEAR_S,
    Situations,
)
from shaftline.performance.usual import UsualState, wind_sea_m2
from shaftline.physics import water, waves
from shaftline.physics.validity import GRAVITY_M_S2, M_S_PER_KNOT
from shaftline.physics.wind import AIR_KG_M3
from shaftline.stats.arrays import Floats, Mask, floats

PER_RPM = {SPEED: 1.0, RPM: 1.0, POWER: 3.0, FUEL: 2.85}
PER_RESISTANCE = {SPEED: -0.24, RPM: 0.0, POWER: 0.18, FUEL: 0.17}
SPEED_PER_RESISTANCE = 0.3
"""At equal power."""
PROPULSIVE_EFFICIENCY = 0.7
"""The default of ISO 19030-2."""
HEAD_WIND_DRAG = 0.7
BOW_LENGTH_PER_BEAM = 1.4
UNKNOWN_WIND_M_S = 6.5
LEAST_SWELL_SD_M2 = 0.25
"""A steady swell of half a metre can hide in any record."""
SEASON_SD_M2 = 1.5
"""The amplitude of the unmeasured swell's yearly swing. A winter swell of 2 m makes it 2."""

UNMEASURED = "unmeasured swell"

Role = Literal["level", "shape", "condition", "assumed", "season"]


class Form(NamedTuple):
    """Which quantity a relation gives, and from which."""

    target: str
    drive: str
    """With `RPM`, the pitch is needed too unless it is fixed."""
    also: str | None = None
    """`SPEED` beside the levers, or `PITCH` for the levers beside power or fuel."""

    @property
    def slope(self) -> float:
        return PER_RPM[self.target] / PER_RPM[self.drive]

    @property
    def per_resistance(self) -> float:
        """d ln target / dr. It is zero where rpm and speed are given, as they fix the propeller's load."""
        return (
            0 if self.also == SPEED else PER_RESISTANCE[self.target] - self.slope * PER_RESISTANCE[self.drive]
        )

    @property
    def worsens_by(self) -> int:
        """The sign of the target's change as hull, propeller and engine age."""
        order = (SPEED, RPM, POWER, FUEL)
        return 1 if order.index(self.target) > order.index(self.drive) else -1

    @property
    def polished_share(self) -> float:
        """Of its steady ageing, what a polish undoes. By judgement: rpm and speed single out the blades."""
        return 0.7 if self.also == SPEED else 0.3

    @property
    def unit(self) -> float:
        """The size of its changes, over that of the speed's at equal power."""
        return max(abs(self.per_resistance) / SPEED_PER_RESISTANCE, 0.35 * PER_RPM[self.target])

    def inputs(self, usual: UsualState) -> list[str]:
        levers = [RPM, PITCH] if usual.pitch_line else [RPM]
        drive = levers if self.drive == RPM else [self.drive]
        return drive + (levers if self.also == PITCH else [self.also] if self.also else [])

    def applies(self, rows: Situations, usual: UsualState) -> Mask:
        return np.asarray(np.all([rows[name] > 0 for name in self.inputs(usual)], axis=0))

    def pace(self, rows: Situations, usual: UsualState) -> Floats:
        """ln of the speed that the drive would give, over the usual speed."""
        return (
            usual.advance(rows)
            if self.drive == RPM
            else usual.relative(rows, self.drive) / PER_RPM[self.drive]
        )


class Regressor(NamedTuple):
    name: str
    role: Role
    values: Floats
    mean: float
    sd: float


@dataclass(frozen=True, slots=True)
class RelationDesign:
    terms: list[Regressor]
    scatter_terms: Floats
    """What the size of a row's scatter may depend on: pace, weather, no wind, a report, and a short one."""
    places: Floats
    """Each row's pace, draught, weather and slip, as logarithms."""

    @property
    def matrix(self) -> Floats:
        return np.column_stack([term.values for term in self.terms])


def design(form: Form, rows: Situations, usual: UsualState, paces: tuple[float, float]) -> RelationDesign:
    """Beyond `paces`, the range that was sailed, only the straight line goes on."""
    pace = form.pace(rows, usual)
    inside = np.clip(pace, *paces)
    weather, burden = _weather(rows, usual, np.clip(inside, -0.6, 0.6))
    # A resistance term moves this relation by so much; where physics says not at all, the data still may.
    mean, spread = form.per_resistance, SPEED_PER_RESISTANCE * form.unit
    terms = _shape(form, rows, usual, pace, inside) + [
        term._replace(mean=term.mean * mean, sd=term.sd * spread)
        for term in (*_loading(rows, usual, inside), *weather)
    ]
    no_wind = ~rows.has(WIND) & (rows[CALM] != 1)
    is_report = rows[REPORT] > 0
    # A report of a few hours is from a day of arriving or leaving, so its means are not of steady sailing.
    short = np.where(is_report, np.clip(1 - np.nan_to_num(rows["hours"], nan=24) / 24, 0, 1), 0)
    values = {term.name: term.values for term in terms}
    places = np.column_stack([pace, values["draught"], burden, values.get("slip", np.zeros(len(rows)))])
    return RelationDesign(
        terms, np.column_stack([inside, inside**2, burden, no_wind, short, is_report]), places
    )


def _shape(form: Form, rows: Situations, usual: UsualState, pace: Floats, x: Floats) -> list[Regressor]:
    size = PER_RPM[form.target]
    # Speed and rpm, or power and fuel, are nearly proportional. Power against either bends with wave-making.
    terms = [
        Regressor("level", "level", np.ones(len(rows)), 0, size),
        Regressor("pace", "shape", pace, size, 0.15 * size),
        Regressor("pace²", "shape", x**2, 0, 0.3 * size),
        Regressor("pace³", "shape", x**3, 0, 0.4 * size),
    ]
    if usual.pitch_line and (form.drive == RPM or form.also == PITCH):
        off = usual.off_line(rows)
        terms += [
            Regressor("pitch", "condition", off, 0, 0.2 * size),
            Regressor("pitch²", "condition", off**2, 0, 0.5 * size),
            Regressor("pitch·pace", "condition", off * x, 0, 0.5 * size),
            Regressor("pitch·pace²", "condition", off * x**2, 0, 0.5 * size),
            Regressor("pitch²·pace", "condition", off**2 * x, 0, 0.5 * size),
            Regressor("pitch³", "condition", off**3, 0, 0.5 * size),
        ]
    if form.also == SPEED:
        slip = np.clip(usual.relative(rows, SPEED) - pace, -0.5, 0.3)
        terms += [
            Regressor("slip", "condition", slip, PER_RESISTANCE[form.target] / PER_RESISTANCE[SPEED], 0.5),
            Regressor("slip²", "condition", slip**2, 0, 0.7),
            Regressor("slip·pace", "condition", slip * x, 0, 0.7),
        ]
    return terms


def _loading(rows: Situations, usual: UsualState, x: Floats) -> list[Regressor]:
    """In shares of the resistance. By the Admiralty formula it goes as displacement to the power ⅔."""
    deeper = np.nan_to_num(usual.relative(rows, DRAUGHT))
    trim = np.clip(np.nan_to_num(rows[TRIM] - usual.medians.get(TRIM, np.nan)) / (0.1 * usual.beam_m), -2, 2)
    deeper = np.clip(deeper, -1, 1)
    return [
        Regressor("draught", "condition", deeper, 0.6, 0.3),
        Regressor("draught²", "condition", deeper**2, 0, 0.4),
        Regressor("draught·pace", "condition", deeper * x, 0, 0.5),
        Regressor("trim", "condition", trim, 0, 0.05),
        Regressor("trim²", "condition", trim**2, 0, 0.03),
    ]


def _weather(rows: Situations, usual: UsualState, x: Floats) -> tuple[list[Regressor], Floats]:
    """The terms in shares of the resistance, and ln(1 + r) of all that is expected of wind and waves."""
    calm = rows[CALM] == 1
    usual_m_s = usual.medians.get(SPEED, 13) * M_S_PER_KNOT
    ship_m_s = usual_m_s * np.exp(x)
    resistance_n = PROPULSIVE_EFFICIENCY * 1000 * usual.power_kw / usual_m_s * np.exp(2 * x)
    per_pressure = 0.5 * AIR_KG_M3 * HEAD_WIND_DRAG * usual.windage_area_m2 / resistance_n
    # Half of STAWAVE-1's resistance in head seas is the mean over all headings.
    per_m2 = waves.stawave_1(1, usual.beam_m, BOW_LENGTH_PER_BEAM * usual.beam_m) / 2 / resistance_n

    wind_known = rows.has(WIND) | calm
    usual_wind = UNKNOWN_WIND_M_S if usual.wind_m_s is None else usual.wind_m_s
    wind = np.where(calm, 0, np.where(wind_known, np.clip(rows[WIND], 0, 30), usual_wind))
    ahead = np.nan_to_num(rows[AHEAD[WIND]])
    pressure = np.where(
        rows.has(AHEAD[WIND]),
        _wind_pressure(wind, ahead, ship_m_s),
        np.mean([_wind_pressure(wind, cosine, ship_m_s) for cosine in (-0.866, 0, 0.866)], axis=0),
    )
    sea = wind_sea_m2(wind)
    # Where the wind was never known, these terms are all but constant, and the data cannot size them.
    role: Role = "assumed" if usual.wind_m_s is None else "condition"
    terms = [
        Regressor("wind", role, per_pressure * pressure, 1, 0.5),
        Regressor("wind sea", role, per_m2 * sea, 0.7, 0.5),
        Regressor("wind sea ahead", "condition", per_m2 * sea * ahead, 0.5, 0.5),
        *_measured_seas(rows, usual, sea, per_m2),
    ]
    # The forces add, and the logarithm of their sum grows ever more slowly.
    added = np.maximum(sum(term.mean * term.values for term in terms), 1e-6)
    burden = np.log1p(added)
    damping = burden / added
    terms = [term._replace(values=term.values * damping) for term in terms]
    terms += [
        Regressor("breeze", role, wind / 10, 0, 0.03),
        Regressor("breeze ahead", "condition", wind / 10 * ahead, 0, 0.03),
        Regressor(
            "breeze abeam",
            "condition",
            (wind / 10) ** 2 * np.nan_to_num(0.5 - rows[AHEAD[WIND]] ** 2),
            0,
            0.05,
        ),
        Regressor("weather·pace", role, burden * x, 0, 1),
        Regressor("weather²", role, burden**2, 0, 0.5),
        Regressor("wind unknown", role, floats(~wind_known), 0, 0.03),
        *_water(rows, usual, ship_m_s),
        *_seasons(rows, usual, np.minimum(per_m2 * damping, 0.1)),
    ]
    return terms, burden


def _wind_pressure(wind_m_s: Floats, ahead: Floats | float, ship_m_s: Floats) -> Floats:
    """V_rel²·cos ψ − V², in m²/s²: the wind resistance of `physics.wind`, over ½·ρ·A·C."""
    relative = np.sqrt(np.maximum(wind_m_s**2 + ship_m_s**2 + 2 * wind_m_s * ship_m_s * ahead, 0))
    return floats(relative * (wind_m_s * ahead + ship_m_s) - ship_m_s**2)


def _measured_seas(rows: Situations, usual: UsualState, wind_sea: Floats, per_m2: Floats) -> list[Regressor]:
    """Measured waves count by how far they exceed those that usually come with that wind."""
    calm = rows[CALM] == 1
    wave_m2, swell_m2 = (np.where(calm, 0, np.minimum(rows[name], 10) ** 2) for name in (WAVES, SWELL))
    constant, multiple = usual.waves_m2 or (0, 1)
    higher = np.nan_to_num(wave_m2 - constant - multiple * wind_sea)
    wave_ahead = np.nan_to_num(np.where(rows.has(AHEAD[WAVES]), rows[AHEAD[WAVES]], rows[AHEAD[WIND]]))
    turned = wave_ahead * (wind_sea + higher) - np.nan_to_num(rows[AHEAD[WIND]]) * wind_sea
    swell_m2 = np.where(np.isnan(swell_m2), usual.swell_m2 or 0, swell_m2)
    unmeasured = ~calm & (usual.swell_m2 is None) & ~rows.has(SWELL)
    share = 0.5 if usual.waves_m2 else 1
    return [
        Regressor("waves", "condition", per_m2 * higher, 0.7, 0.5),
        Regressor("waves ahead", "condition", per_m2 * turned, 0.5, 0.5),
        Regressor("swell", "condition", per_m2 * swell_m2, 0.7, 0.5),
        Regressor(
            "swell ahead", "condition", per_m2 * swell_m2 * np.nan_to_num(rows[AHEAD[SWELL]]), 0.5, 0.5
        ),
        Regressor(
            UNMEASURED,
            "assumed",
            per_m2 * unmeasured,
            share * usual.unmeasured_swell_m2,
            share * max(usual.unmeasured_swell_m2, LEAST_SWELL_SD_M2),
        ),
    ]


def _water(rows: Situations, usual: UsualState, ship_m_s: Floats) -> list[Regressor]:
    """Viscosity by the ITTC-1957 line; depth by Raven's viscous term and Lackenby's wave term."""
    water_c = np.where(rows.has(WATER), rows[WATER], usual.medians.get(WATER, water.REFERENCE_C))
    water_c = np.clip(np.where(rows[CALM] == 1, water.REFERENCE_C, water_c), 0, 35)
    now, reference = (
        water.friction_coefficient(7, 6 * usual.beam_m, water.viscosity_m2_s(each))
        for each in (water_c, water.REFERENCE_C)
    )
    density = water.density_kg_m3(water_c) / water.REFERENCE_KG_M3
    draught_m = np.where(rows.has(DRAUGHT), rows[DRAUGHT], usual.medians.get(DRAUGHT, usual.beam_m / 3))
    depth_m = np.where(
        (rows[DEPTH] > 0) & (rows[CALM] != 1), np.maximum(rows[DEPTH], 1.2 * draught_m), np.inf
    )
    slower = 1 - np.sqrt(np.tanh(GRAVITY_M_S2 * depth_m / ship_m_s**2))
    shallow = 0.7 * 0.57 * (draught_m / depth_m) ** 1.79 + slower / SPEED_PER_RESISTANCE
    return [
        Regressor("water temperature", "condition", 0.7 * (now / reference - 1) + density - 1, 1, 0.7),
        Regressor("depth", "condition", np.log1p(shallow), 1, 0.5),
    ]


def _seasons(rows: Situations, usual: UsualState, per_m2: Floats) -> list[Regressor]:
    """What comes back each year and is in no column: swell, and the water's temperature."""
    of_swell = SEASON_SD_M2 * (1 if usual.swell_m2 is None else 0.3) * (0.6 if usual.waves_m2 else 1)
    of_wind = 0 if usual.wind_m_s else SEASON_SD_M2
    size = np.hypot(per_m2 * np.hypot(of_swell, of_wind), 0.004 if WATER in usual.medians else 0.012)
    angle = 2 * np.pi * np.where(rows[CALM] == 1, np.nan, rows["time"]) / YEAR_S
    return [
        Regressor(
            f"season {wave.__name__} {cycles}", "season", size * np.nan_to_num(wave(cycles * angle)), 0, sd
        )
        for cycles, sd in ((1, 1), (2, 0.35))
        for wave in (np.cos, np.sin)
    ]
