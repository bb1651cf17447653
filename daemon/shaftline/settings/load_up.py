"""How the ship is brought up to speed."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from shaftline.settings.base import NonNegative, Number, Positive, Range, StrictModel

Law = tuple[Positive, Number, Number]


class Laws(StrictModel):
    """The ship's own laws, from her sea trial. n is engine speed in rpm, and v her speed in knots."""

    mass_t: Annotated[Number, Field(ge=1, le=1e6)]
    """Her displacement with the water that she carries along."""
    steady_knots: tuple[Number, Positive]
    """a and b of her steady speed, v = a + b·n."""
    thrust_kgf: Law
    """a, b and c of the thrust of all propellers, a·n² + b·n·v + c·v²."""
    torque_knm: Law | None = None
    """The same for one shaft's torque at the gauge. Without it steps are timed, but their load is unknown."""

    @model_validator(mode="after")
    def _lighter_with_way(self) -> Self:
        for name, law in (("thrust_kgf", self.thrust_kgf), ("torque_knm", self.torque_knm)):
            if law and law[1] + 2 * law[2] * self.steady_knots[1] >= 0:
                raise ValueError(f"{name} must fall as the ship gathers speed; check the signs of b and c")
        return self


class LoadUp(StrictModel):
    """The load-up programme. It needs `laws`, or else the `[hull]` and `[propeller]` tables."""

    rpm: Range | None = None
    """The engine speeds at which it usually starts and ends. By default those of `[trial]`."""
    margin_pct: Annotated[Number, Field(ge=1, le=50)] = 5
    """How far below the load limit each step must stay."""
    dwell_s: NonNegative = 120
    """The least time at each step, for the engine's temperatures to follow. Take it from the maker."""
    added_mass_pct: Annotated[Number, Field(ge=0, le=30)] = 3
    """The water carried along, of the displacement that `[hull]` gives."""
    laws: Laws | None = None
