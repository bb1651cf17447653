"""The ship's hull and propeller, for advice."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from shaftline.physics.holtrop import NEW_HULL_ROUGHNESS_UM
from shaftline.physics.propeller import NEW_BLADE_ROUGHNESS_UM
from shaftline.physics.wind import CARGO_SHIP_COEFFICIENTS
from shaftline.settings.base import NonNegative, Number, Positive, StrictModel

Rows = tuple[tuple[float, ...], ...]


def _rows_in_order(least: int) -> AfterValidator:
    def check(rows: Rows) -> Rows:
        if 0 < len(rows) < least:
            raise ValueError(f"give at least {least} rows")
        for before, after in pairwise(rows):
            if after[0] <= before[0]:
                raise ValueError(f"the first column must rise, but {after[0]:g} follows {before[0]:g}")
        return rows

    return AfterValidator(check)


class Hull(StrictModel):
    """The hull's particulars, for the ship's model and a trial's correction for weather.

    It also needs `beam_m` and `draught_m` of `[ship]`.
    """

    length_m: Annotated[Number, Field(ge=10, le=500)]
    """Length on the waterline."""
    length_pp_m: Annotated[Number, Field(ge=10, le=500)] | None = None
    """Length between perpendiculars, if the block and waterplane coefficients refer to that."""
    design_draught_m: Positive | None = None
    """The draught at which these particulars hold. By default the ship's usual draught."""
    block_coefficient: Annotated[Number, Field(ge=0.35, le=0.92)]
    """C_B."""
    midship_coefficient: Annotated[Number, Field(ge=0.6, le=1)] = 0.98
    """C_M."""
    waterplane_coefficient: Annotated[Number, Field(ge=0.5, le=0.99)] | None = None
    """C_WP. By default (1 + 2·C_B)/3."""
    lcb_m: Number = 0
    """The centre of buoyancy forward of midships; negative abaft."""
    bulb_area_m2: NonNegative = 0
    """The section of a bulbous bow at the forward perpendicular."""
    bulb_height_m: NonNegative = 0
    """The centre of that section above the keel."""
    transom_area_m2: NonNegative = 0
    """The part of the transom that is under water at rest."""
    appendage_area_m2: NonNegative = 0
    """Wetted area of rudders, brackets and bilge keels."""
    appendage_form_factor: Annotated[Number, Field(ge=1, le=5)] = 1.5
    """Their 1 + k2: about 1.5 for a rudder behind the stern, and 3 for shaft brackets."""
    stern_coefficient: Annotated[Number, Field(ge=-25, le=10)] = 0
    """Holtrop's C_stern: -25 for a pram with a gondola, -10 for V sections, 0 for normal, 10 for U."""
    windage_area_m2: Positive
    """All that is above the water, seen from ahead."""
    anemometer_height_m: Annotated[Number, Field(ge=2, le=100)] | None = None
    """Above the water. A trial's wind is reduced from there to 10 m. By default it is taken as read."""
    wind_coefficients: Annotated[tuple[tuple[Number, Number], ...], _rows_in_order(3)] = (
        CARGO_SHIP_COEFFICIENTS
    )
    """Rows of `[degrees off the bow, drag coefficient]` from 0 to 180. By default 0.7·cos ψ."""
    resistance: Annotated[tuple[tuple[Positive, Positive], ...], _rows_in_order(2)] = ()
    """Rows of `[knots, kN]` from a towing tank, at the design draught. By default Holtrop and Mennen's."""
    wake_fraction: Annotated[Number, Field(ge=0, le=0.6)] | None = None
    """At the design draught. By default Holtrop and Mennen's."""
    thrust_deduction: Annotated[Number, Field(ge=0, le=0.4)] | None = None
    """By default Holtrop and Mennen's."""
    roughness_um: Annotated[Number, Field(ge=30, le=5000)] = NEW_HULL_ROUGHNESS_UM
    """Average hull roughness on leaving dock."""
    roughness_um_per_month: NonNegative = 5
    """Its growth after that. The default is a guess."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        wind = dict(self.wind_coefficients)
        if wind.get(0, 0) <= 0 or (min(wind), max(wind)) != (0, 180):
            raise ValueError("wind_coefficients must run from 0° to 180°, and be positive in a head wind")
        if bool(self.bulb_area_m2) != bool(self.bulb_height_m):
            raise ValueError("a bulb needs both bulb_area_m2 and bulb_height_m")
        if abs(self.lcb_m) > 0.06 * self.length_m:
            raise ValueError("lcb_m is measured from midships, and cannot be over 6 % of the length")
        if any(after[1] <= before[1] for before, after in pairwise(self.resistance)):
            raise ValueError("resistance must rise with speed")
        return self


class Propeller(StrictModel):
    """The propeller's particulars, for the ship's model. Every shaft has a propeller like this one."""

    diameter_m: Annotated[Number, Field(ge=0.3, le=12)]
    """D."""
    blades: Annotated[int, Field(ge=2, le=7, strict=True)]
    """Z."""
    area_ratio: Annotated[Number, Field(ge=0.2, le=1.3)]
    """Expanded blade area over disc area."""
    pitch_ratio: Annotated[Number, Field(ge=0.4, le=1.6)]
    """P/D; of a controllable pitch, at 100 %."""
    open_water: Annotated[tuple[tuple[NonNegative, Number, Positive], ...], _rows_in_order(5)] = ()
    """Rows of `[J, K_T, K_Q]` at that pitch. By default the Wageningen B-series."""
    rotative_efficiency: Annotated[Number, Field(ge=0.85, le=1.15)] | None = None
    """η_R. By default Holtrop and Mennen's."""
    shaft_efficiency: Annotated[Number, Field(ge=0.8, le=1)] = 0.99
    """From the torque gauge to the propeller."""
    roughness_um: Annotated[Number, Field(ge=1, le=2000)] = NEW_BLADE_ROUGHNESS_UM
    """Of the blades on leaving dock. The open-water curves hold at 30 µm."""
    roughness_um_per_month: NonNegative = 2
    """Its growth after that. The default is a guess."""

    @model_validator(mode="after")
    def _falling_curves(self) -> Self:
        for before, after in pairwise(self.open_water):
            if after[1] >= before[1] or after[2] >= before[2]:
                raise ValueError(f"open_water: K_T and K_Q must fall as J rises; see J = {after[0]:g}")
        if self.open_water and self.open_water[0][2] > self.open_water[0][1] / 2:
            raise ValueError("open_water takes K_Q itself; divide a column of 10·K_Q by 10")
        return self
