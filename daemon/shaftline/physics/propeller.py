"""A propeller's open-water curves: K_T and K_Q as cubics in the advance ratio J.

J = V_A/(n·D), K_T = T/(ρ·n²·D⁴) and K_Q = Q/(ρ·n²·D⁵), in SI units with n in revolutions a second: equations
6 to 9 of the sea-trial paper listed in docs/methods.md. The curves hold going ahead, from J = 0 to zero
thrust, without cavitation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from shaftline.physics.wageningen import b_series
from shaftline.stats.arrays import Floats, floats, last_true
from shaftline.stats.least_squares import fit_polynomial

NEW_BLADE_ROUGHNESS_UM = 30.0
LAST_J_PER_PITCH_RATIO = 1.1
"""Thrust reaches zero near this J/(P/D). Beyond it the cubics turn back up, so their tangents are used."""


@dataclass(frozen=True)
class Curves:
    """The curves at one pitch, or at an array of them. The first axis is the power of J."""

    thrust: Floats
    torque: Floats
    last_j: Floats

    def kt(self, j: ArrayLike) -> Floats:
        return self._evaluate(self.thrust, floats(j))

    def kq(self, j: ArrayLike) -> Floats:
        return self._evaluate(self.torque, floats(j))

    def efficiency(self, j: ArrayLike) -> Floats:
        """η0 = J·K_T/(2π·K_Q); NaN where the propeller does not drive the ship."""
        kt, kq = self.kt(j), self.kq(j)
        return floats(j) * kt / (math.tau * np.where((kt >= 0) & (kq > 0), kq, np.nan))

    def advance_ratio(self, kq: ArrayLike) -> Floats:
        """The J at which the propeller takes this torque; NaN beyond the bollard or zero thrust."""
        wanted = floats(kq)
        j = last_true(lambda j: self.kq(j) >= wanted, 0, 2 * self.last_j)
        return np.where((wanted <= self.kq(0)) & (self.kt(j) >= 0), j, np.nan)

    def _evaluate(self, cubic: Floats, j: Floats) -> Floats:
        a0, a1, a2, a3 = cubic
        inside = np.minimum(j, self.last_j)
        value = a0 + inside * (a1 + inside * (a2 + inside * a3))
        return floats(value + (j - inside) * (a1 + inside * (2 * a2 + 3 * inside * a3)))


@dataclass(frozen=True)
class OpenWater:
    """A propeller at any pitch. Entry [s, t] of each polynomial multiplies J^s·(P/D)^t."""

    diameter_m: float
    blades: int
    area_ratio: float
    thrust: Floats
    torque: Floats

    @classmethod
    def b_series(cls, diameter_m: float, blades: int, area_ratio: float) -> Self:
        return cls(diameter_m, blades, area_ratio, *b_series(blades, area_ratio))

    def through(self, rows: Sequence[Sequence[float]], pitch_ratio: float) -> "OpenWater":
        """Shifted to fit measured rows of J, K_T and K_Q at this pitch ratio.

        The curves at other pitches are shifted by the same amount.
        """
        j, kt, kq = floats(rows).T
        thrust, torque = self.thrust.copy(), self.torque.copy()
        for own, measured in ((thrust, kt), (torque, kq)):
            own[:, 0] += fit_polynomial(j, measured, 3) - polynomial.polyval(pitch_ratio, own.T)
        return OpenWater(self.diameter_m, self.blades, self.area_ratio, thrust, torque)

    def curves(self, pitch_ratio: ArrayLike, roughness_um: float = NEW_BLADE_ROUGHNESS_UM) -> Curves:
        """The curves at this pitch ratio and blade roughness.

        Roughness changes them by ΔK_T = −0.3·(P/D)·ΔC_D·c·Z/D and ΔK_Q = 0.25·ΔC_D·c·Z/D. That is the
        ITTC-1978 section drag correction, for attached turbulent flow; the procedure was not read in the
        original.
        """
        pitch = floats(pitch_ratio)
        thrust, torque = (floats(polynomial.polyval(pitch, each.T)) for each in (self.thrust, self.torque))
        drag = self._blade_drag(roughness_um) - self._blade_drag(NEW_BLADE_ROUGHNESS_UM)
        thrust[0] -= 0.3 * pitch * drag
        torque[0] += 0.25 * drag
        return Curves(thrust, torque, LAST_J_PER_PITCH_RATIO * pitch)

    def _blade_drag(self, roughness_um: float) -> float:
        """C_D·c·Z/D at 0.75 R, with Holtrop and Mennen's chord and thickness."""
        chord_m = 2.073 * self.area_ratio * self.diameter_m / self.blades
        thickness = (0.0185 - 0.00125 * self.blades) * self.diameter_m / chord_m
        friction = math.pow(1.89 + 1.62 * math.log10(chord_m / (roughness_um * 1e-6)), -2.5)
        return (2 + 4 * thickness) * friction * chord_m * self.blades / self.diameter_m
