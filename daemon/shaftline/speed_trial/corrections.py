"""Corrects each run's power for wind, waves, water, depth and displacement."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shaftline.physics import speed_trial as formulas
from shaftline.physics import water
from shaftline.physics.validity import M_S_PER_KNOT, SEA_WATER_KG_M3
from shaftline.physics.waves import developed_height_m, share_by_heading, stawave_1
from shaftline.physics.wind import AIR_KG_M3, added_wind_resistance, off_the_bow_deg
from shaftline.speed_trial.results import MeasuredRun
from shaftline.speed_trial.ship import TrialShip
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.means import turn_deg
from shaftline.trial.calm_water.effects import OTHER_SHARE
from shaftline.trial.calm_water.weather import USUAL_SWELL_M

HEAD_SEAS_DEG = 45
UNKNOWN_WIND_M_S = 6.0


class RunColumns:
    """The runs as columns, in order of time. What a run lacks is NaN."""

    def __init__(self, runs: Sequence[MeasuredRun]) -> None:
        self.listed = sorted(runs, key=lambda run: run.time)
        self.hours = (self["time"] - self["time"].mean()) / 3600
        self.signs = np.where(abs(turn_deg(self["heading_deg"], self.listed[0].heading_deg)) < 90, 1.0, -1.0)
        pair, place = np.arange(len(runs)), 0
        while place < len(runs) - 1:
            is_double = self.signs[place] != self.signs[place + 1]
            pair[place + 1] = place if is_double else place + 1
            place += 1 + is_double
        self.pair = pair
        """The place of the first run of each run's double run."""
        # A current from the side adds to the speed over ground, but not to that along her heading.
        drift = np.radians(np.nan_to_num(self["course_deg"] - self["heading_deg"]))
        self.ground_knots = self["sog_knots"] * np.cos(drift)

    def __len__(self) -> int:
        return len(self.listed)

    def __getitem__(self, name: str) -> Floats:
        return floats([np.nan if (value := getattr(run, name)) is None else value for run in self.listed])

    def filled(self, name: str) -> Floats:
        """A condition that some runs lack is taken from the nearest run that has it."""
        values = self[name]
        if not len(known := np.flatnonzero(np.isfinite(values))):
            return values
        return floats(values[known[np.abs(self.hours[:, None] - self.hours[known]).argmin(axis=1)]])

    def pair_means(self, values: Floats) -> Floats:
        return floats([values[self.pair == own].mean() for own in self.pair])


@dataclass(frozen=True, slots=True)
class Doubts:
    """Departures from the assumed inputs, each in its own standard uncertainties."""

    torque: float = 0
    wind: float = 0
    waves: float = 0
    other_seas: float = 0
    swell: float = 0
    efficiency: float = 0
    load_variation: float = 0
    steering: float = 0
    water: float = 0
    depth: float = 0
    displacement: float = 0


class Corrections(NamedTuple):
    wind_m_s: Floats
    wind_deg: Floats
    wind_n: Floats
    waves_n: Floats
    water_n: Floats
    ideal_kw: Floats
    ideal_rpm: Floats
    depth_kw: Floats
    displacement_kw: Floats
    shaft_kw: Floats


class Corrector:
    def __init__(self, runs: RunColumns, ship: TrialShip) -> None:
        self._runs, self._ship = runs, ship
        self._draught_m = float(np.nan_to_num(np.mean(runs.filled("draught_m")))) or ship.draught_m
        self.form = ship.form(self._draught_m)
        self._heading, ground_m_s = (
            np.exp(1j * np.radians(runs["heading_deg"])),
            runs.ground_knots * M_S_PER_KNOT,
        )
        self.true_wind = self._true_wind(ground_m_s)
        """At 10 m, as complex numbers whose argument is where it comes from. NaN where it is not known."""
        self._relative = np.nan_to_num(self.true_wind) / self._heading + ground_m_s
        density = formulas.air_density_kg_m3(
            runs.filled("air_pressure_kpa"), runs.filled("air_temperature_c")
        )
        wind = np.abs(self._relative), np.angle(self._relative, deg=True), ground_m_s
        self._wind_n = added_wind_resistance(*wind, ship.windage_area_m2, ship.wind_coefficients)
        self._wind_n *= np.nan_to_num(density, nan=AIR_KG_M3) / AIR_KG_M3
        self._per_m2 = (
            float(stawave_1(1, ship.beam_m, ship.bow_length_m)) * water.REFERENCE_KG_M3 / SEA_WATER_KG_M3
        )
        self.waves_are_estimated = bool(np.isnan(runs.filled("wave_height_m")).any())
        self.wave_height_m, self._head_m2, self._other_m2 = self._seas()
        self._water_c, self._depth_m = runs.filled("water_temperature_c"), runs.filled("depth_m")
        self._rpm, self._power_kw, self._lighter = (
            runs["shaft_rpm"],
            runs["shaft_power_kw"],
            self._to_reference(),
        )
        self._has_swell = bool(np.isfinite(runs["swell_height_m"]).any())

    def __call__(self, knots: Floats, doubts: Doubts) -> Corrections:
        """At these speeds through water."""
        ship, rules, form, speed = self._ship, self._ship.rules, self.form, knots * M_S_PER_KNOT
        delivered_kw = self._power_kw * ship.shaft_efficiency * (1 + doubts.torque * ship.torque_u)
        efficiency = rules.propulsive_efficiency.value + doubts.efficiency * rules.propulsive_efficiency.u
        variation = rules.power_load_variation.value + doubts.load_variation * rules.power_load_variation.u
        wind_n = self._wind_n * (1 + doubts.wind * (0.4 if ship.is_estimated else 0.2))
        if np.isnan(self.true_wind).all():
            # Over a double run a head wind and a following one leave its square.
            wind_n = wind_n + doubts.wind * 0.5 * AIR_KG_M3 * 0.7 * ship.windage_area_m2 * UNKNOWN_WIND_M_S**2
        # The standards correct only the head seas that were observed. Where the sea is a guess anyway, so is
        # the rest, as leaving it out would make her slow.
        guessed = float(self.waves_are_estimated)
        waves_m2 = self._head_m2 * (1 + doubts.waves * (0.7 if guessed else 0.4))
        waves_m2 += (guessed + 0.7 * doubts.other_seas) * self._other_m2
        waves_m2 += (guessed + doubts.swell) * (not self._has_swell) * USUAL_SWELL_M**2 / 2
        waves_n = self._per_m2 * waves_m2

        water_c = np.nan_to_num(self._water_c, nan=water.REFERENCE_C)
        water_c = np.clip(water_c + doubts.water * np.where(np.isnan(self._water_c), 7, 1), 0, 35)
        viscosities = water.viscosity_m2_s(water_c), water.viscosity_m2_s(water.REFERENCE_C)
        resistance_n = 1000 * delivered_kw * efficiency / speed - wind_n - waves_n
        water_n = formulas.water_resistance(
            resistance_n, speed, form.length_m, form.wetted_area_m2, water.density_kg_m3(water_c), viscosities
        )
        added_n = wind_n + waves_n + water_n + doubts.steering * OTHER_SHARE * resistance_n
        ideal_kw = formulas.ideal_power_kw(delivered_kw, added_n, speed, efficiency, variation)
        depth_kw = (self._in_deep_water(ideal_kw, speed, efficiency) - ideal_kw) * (1 + 0.3 * doubts.depth)
        displacement_kw = (
            (ideal_kw + depth_kw) * (self._lighter ** (2 / 3) - 1) * (1 + 0.3 * doubts.displacement)
        )
        known = np.where(np.isnan(self.true_wind), np.nan, 1)
        return Corrections(
            *(
                known * np.abs(self._relative),
                known * np.angle(self._relative, deg=True),
                wind_n,
                waves_n,
                water_n,
            ),
            *(ideal_kw, formulas.ideal_rpm(self._rpm, delivered_kw, ideal_kw, rules.rpm_load_variation)),
            *(depth_kw, displacement_kw, (ideal_kw + depth_kw + displacement_kw) / ship.shaft_efficiency),
        )

    @property
    def displacement_ratio(self) -> float:
        """The reference's over the trial's."""
        return float(np.mean(self._lighter))

    def _true_wind(self, ground_m_s: Floats) -> NDArray[np.complex128]:
        """The mean of each double run, as the ship's own disturbance of the wind then partly cancels."""
        runs, height_m = self._runs, self._ship.anemometer_height_m or formulas.REFERENCE_HEIGHT_M
        relative = runs["wind_speed_m_s"] * np.exp(1j * np.radians(runs["wind_angle_deg"]))
        measured = (relative - ground_m_s) * self._heading
        measured *= (formulas.REFERENCE_HEIGHT_M / height_m) ** formulas.WIND_PROFILE_EXPONENT
        stated = runs["true_wind_m_s"] * np.exp(1j * np.radians(runs["true_wind_direction_deg"]))
        wind = np.where(np.isnan(measured), stated, measured)
        if len(known := np.flatnonzero(np.isfinite(wind))):
            wind = np.interp(runs.hours, runs.hours[known], wind[known])
        return np.asarray(runs.pair_means(wind.real) + 1j * runs.pair_means(wind.imag))

    def _seas(self) -> tuple[Floats, Floats, Floats]:
        """The height of all waves; the square of those from ahead; and what she may feel of the rest."""
        runs, wind = self._runs, self.true_wind
        wind_m_s = np.where(np.isnan(wind), runs.filled("true_wind_m_s"), np.abs(wind))
        raised_m = developed_height_m(np.nan_to_num(wind_m_s, nan=UNKNOWN_WIND_M_S))
        sea_m = raised_m if self.waves_are_estimated else runs.filled("wave_height_m")
        all_m2, head_m2, other_m2 = np.zeros((3, len(runs)))
        for height_m, name in ((sea_m, "wave"), (np.nan_to_num(runs.filled("swell_height_m")), "swell")):
            comes_from = runs.filled(f"{name}_direction_deg")
            if name == "wave":
                comes_from = np.where(np.isnan(comes_from), np.angle(wind, deg=True), comes_from)
            angle = off_the_bow_deg(comes_from - runs["heading_deg"])
            all_m2 += height_m**2
            head_m2 += height_m**2 * (angle <= HEAD_SEAS_DEG)
            other_m2 += (
                height_m**2 * ~(angle <= HEAD_SEAS_DEG) * np.nan_to_num(share_by_heading(angle), nan=0.5)
            )
        return np.sqrt(all_m2), head_m2, other_m2

    def _in_deep_water(self, power_kw: Floats, speed: Floats, efficiency: float) -> Floats:
        form = self.form
        depth_m = np.maximum(np.nan_to_num(self._depth_m, nan=1e9), 1.5 * form.draught_m)
        dimensions, viscosity = (
            (form.length_m, form.beam_m, form.draught_m),
            float(water.viscosity_m2_s(water.REFERENCE_C)),
        )
        viscous_n = formulas.raven_viscous_n(
            speed,
            depth_m,
            dimensions,
            form.block_coefficient,
            form.wetted_area_m2,
            water.REFERENCE_KG_M3,
            viscosity,
        )
        waterplane_m2 = form.waterplane_coefficient * form.length_m * form.beam_m
        sinkage = formulas.raven_sinkage_factor(speed, depth_m, form.length_m, form.volume_m3, waterplane_m2)
        return floats((power_kw - viscous_n * speed / efficiency / 1000) / sinkage)

    def _to_reference(self) -> Floats:
        rules, runs = self._ship.rules, self._runs
        if rules.reference_displacement_t and np.isfinite(tonnes := runs.filled("displacement_t")).all():
            return rules.reference_displacement_t / tonnes
        if rules.reference_draught_m and self._draught_m:
            return np.full(
                len(runs), self._ship.form(rules.reference_draught_m).volume_m3 / self.form.volume_m3
            )
        return np.ones(len(runs))
