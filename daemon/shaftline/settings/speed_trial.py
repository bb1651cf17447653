"""The speed trial by reciprocal runs."""

from typing import Annotated

from pydantic import Field

from shaftline.settings.base import Constant, Number, Positive, StrictModel, between


class SpeedTrialSettings(StrictModel):
    """Offers [the speed trial](speed-trial.md) on the console. `speed-trial fit` works without it too."""

    power_kw: Positive | None = None
    """The shaft power at which the speed is stated. By default the middle of those sailed."""
    run_s: Annotated[Number, Field(ge=30, le=3600)] = 600
    """The length of a run."""
    approach_s: Annotated[Number, Field(ge=10, le=3600)] | None = None
    """Steady time before each run. By default five time constants of the hull, and 240 s at least."""
    propulsive_efficiency: Annotated[Constant, between(0.3, 0.9)] = Constant(value=0.68, limit=0.12)
    """η_D, from the tank's report. The default is a guess."""
    power_load_variation: Annotated[Constant, between(-0.5, 0.5)] = Constant(value=-0.1, limit=0.15)
    """ξ_P, from the tank's load variation test. The default is a guess."""
    rpm_load_variation: Annotated[Number, Field(ge=0, le=0.6)] = 0.2
    """ξ_n, likewise."""
    bow_length_m: Positive | None = None
    """On the waterline, from the stem to 95 % of the beam. By default it is estimated from the hull."""
    reference_draught_m: Positive | None = None
    """The draught that the result is for. By default the trial's own."""
    reference_displacement_t: Positive | None = None
    """In place of that, where the runs have their `displacement_t`."""
