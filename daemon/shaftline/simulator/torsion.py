"""A simulated shaft line's torsional vibration. Its sizes are illustrative."""

import math

import numpy as np

from shaftline.simulator.vessel import Vessel
from shaftline.stats.arrays import Floats

SAMPLE_HZ = 400
CYLINDERS, BLADES = 8, 4
DAMPING = 0.04
CRITICAL_SHARE = 0.72
"""The firing order resonates at this share of the highest engine speed."""

TABLE = f"""
[shaft.vibration]
sample_hz = {SAMPLE_HZ}
cylinders = {CYLINDERS}
blades = {BLADES}
continuous_limit = [[0, 30], [1000, 18]]
transient_limit = [[0, 55], [1000, 35]]
"""


class Torsion:
    """One mass on one spring, driven by a four-stroke's firing and by the propeller."""

    def __init__(self, vessel: Vessel) -> None:
        self._vessel, self._turns, self._rpm = vessel, 0.0, vessel.rpm

    def ripple(self, samples: int, seconds: float) -> Floats:
        """Since the last call, as a share of the mean torque."""
        design = self._vessel.design
        rpm = np.linspace(self._rpm, self._vessel.rpm, samples + 1)[1:]
        turns = self._turns + np.cumsum(rpm) * seconds / samples / 60
        self._turns, self._rpm = float(turns[-1]), self._vessel.rpm
        natural = CRITICAL_SHARE * design.rpm_range[1] * CYLINDERS / 2
        total = np.zeros(samples)
        for order, size in (
            (CYLINDERS / 2, 0.06),
            (CYLINDERS, 0.05),
            (0.5, 0.004),
            (BLADES / design.gear_ratio, 0.03),
        ):
            ratio = order * rpm / natural
            total += (
                size * np.exp(1j * math.tau * order * turns) / (1 - ratio**2 + 2j * DAMPING * ratio)
            ).real
        return total
