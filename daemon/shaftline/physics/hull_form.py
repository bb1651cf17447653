"""A hull's main particulars, and how they change with draught."""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class HullForm:
    """On an even keel. The coefficients refer to the length on the waterline."""

    length_m: float
    beam_m: float
    draught_m: float
    volume_m3: float
    midship_coefficient: float
    waterplane_coefficient: float
    lcb_pct: float = 0
    """The centre of buoyancy forward of midships, in per cent of the length."""
    bulb_area_m2: float = 0
    bulb_height_m: float = 0
    transom_area_m2: float = 0
    appendage_area_m2: float = 0
    appendage_form_factor: float = 1.5
    stern_coefficient: float = 0

    @property
    def block_coefficient(self) -> float:
        """C_B = ∇/(L·B·T)."""
        return self.volume_m3 / (self.length_m * self.beam_m * self.draught_m)

    @property
    def prismatic_coefficient(self) -> float:
        """C_P = C_B/C_M."""
        return self.block_coefficient / self.midship_coefficient

    @property
    def midship_area_m2(self) -> float:
        return self.beam_m * self.draught_m * self.midship_coefficient

    @property
    def run_m(self) -> float:
        """The length of run, by Holtrop and Mennen (1982). Its range is that of `holtrop`."""
        cp = self.prismatic_coefficient
        return self.length_m * (1 - cp + 0.06 * cp * self.lcb_pct / (4 * cp - 1))

    @property
    def entrance_m(self) -> float:
        """The length of entrance. Our own estimate: the formula for the run, applied to the bow."""
        return replace(self, lcb_pct=-self.lcb_pct).run_m

    @property
    def wetted_area_m2(self) -> float:
        """Without appendages, by Holtrop and Mennen (1982). Its range is that of `holtrop`."""
        beam, draught = self.beam_m, self.draught_m
        cb, cm, cwp = self.block_coefficient, self.midship_coefficient, self.waterplane_coefficient
        shape = 0.453 + 0.4425 * cb - 0.2862 * cm - 0.003467 * beam / draught + 0.3696 * cwp
        return self.length_m * (2 * draught + beam) * math.sqrt(cm) * shape + 2.38 * self.bulb_area_m2 / cb

    @property
    def whole_wetted_area_m2(self) -> float:
        """With appendages. Holtrop and Mennen's example uses this for R_A and the wake."""
        return self.wetted_area_m2 + self.appendage_area_m2

    def at_draught(self, draught_m: float) -> "HullForm":
        """The hull at another draught. Our own approximation, used from 30 to 130 % of the design draught.

        Volume goes as T^(C_WP/C_B), the power law that has the given waterplane at the given draught. A bulb
        near the surface is scaled down until its centre is at 0.6·T, because the bulb's formulas fail above
        that.
        """
        ratio = draught_m / self.draught_m
        growth = math.pow(ratio, self.waterplane_coefficient / self.block_coefficient)
        bulb = min(1, 0.6 * draught_m / self.bulb_height_m) if self.bulb_height_m else 1
        transom_m2 = self.transom_area_m2 + self.beam_m * min(draught_m - self.draught_m, 0)
        return replace(
            self,
            draught_m=draught_m,
            volume_m3=self.volume_m3 * growth,
            midship_coefficient=1 - (1 - self.midship_coefficient) / ratio,
            waterplane_coefficient=min(self.waterplane_coefficient * growth / ratio, 0.99),
            bulb_area_m2=self.bulb_area_m2 * bulb,
            bulb_height_m=self.bulb_height_m * bulb,
            transom_area_m2=max(transom_m2, 0),
        )


def usual_beam_m(rated_power_kw: float) -> float:
    """A guess, roughly as in the merchant fleet: 16 m at 1,700 kW and 32 m at 10,000 kW."""
    return float(32 * (rated_power_kw / 10_000) ** 0.38)


def usual_windage_m2(beam_m: float) -> float:
    """A guess at the area that a head wind meets."""
    return 0.7 * beam_m**2
