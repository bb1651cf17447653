"""A frame: the ship's state at one instant."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from shaftline.quantities import ADDITIVE, GENERATOR, RATIOS


@dataclass(slots=True)
class Section:
    """The quantities of one shaft, or those of the ship as a whole.

    A quantity is in `values`, or in `missing` with its reason, or in neither when the ship has no channel
    for it. `labels` name what produced the values: `calibration`, `reduction` and `fuel_grade` on a shaft,
    and such as `stw_source` while a channel is on a fallback.
    """

    values: dict[str, float] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)


@dataclass(slots=True)
class Frame:
    time: float
    """UTC in seconds since 1970. A label only: the PC's clock can step."""
    ship: Section
    shafts: dict[str, Section]
    elapsed_s: float = 0.0
    """Monotonic seconds, for intervals. Not stored: a frame read back from the journal repeats `time`."""

    def plant(self) -> dict[str, float]:
        """The ship's values together with those of all its shafts taken as one plant."""
        return self.ship.values | combine_shafts([shaft.values for shaft in self.shafts.values()])

    def driving_power_kw(self) -> float | None:
        """The shaft power of those shafts that are measured. A windmilling one adds nothing."""
        powers = [
            own.values["shaft_power_kw"] for own in self.shafts.values() if "shaft_power_kw" in own.values
        ]
        return sum(max(power, 0) for power in powers) if powers else None


def combine_shafts(shafts: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """Sums of power, thrust and fuel, and means of the rest. What one shaft lacks, the plant lacks."""
    if len(shafts) <= 1:
        return dict(*shafts)
    plant = {
        name: sum(shaft[name] for shaft in shafts) / (1 if name in ADDITIVE else len(shafts))
        for name in shafts[0]
        if all(name in shaft for shaft in shafts)
    }
    if any(GENERATOR in shaft for shaft in shafts) and all(
        GENERATOR in shaft or "engine_power_kw" in shaft for shaft in shafts
    ):
        plant[GENERATOR] = sum(shaft.get(GENERATOR, 0.0) for shaft in shafts)
    restate_ratios(plant)
    return plant


def restate_ratios(values: dict[str, float]) -> None:
    """Replace each averaged SFOC by the averaged fuel over the averaged power."""
    for ratio, (fuel, power) in RATIOS.items():
        if ratio in values and fuel in values and values.get(power, 0) > 0:
            values[ratio] = 1000 * values[fuel] / values[power]
