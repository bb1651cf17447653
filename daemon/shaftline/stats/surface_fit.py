"""A fitted response surface as a result: its coefficients, and the statistics that judge them."""

from pydantic import ConfigDict, Field

from shaftline.results import Result
from shaftline.stats.region import Region


class AnovaRow(Result):
    """One row of an analysis of variance."""

    source: str
    """"Regression" or "Residual"; with repeated runs also "Lack of fit" and "Pure error"."""
    degrees_of_freedom: int
    sum_of_squares: float
    mean_square: float
    f: float | None
    """Fisher's variance ratio. Null for an error term, and where there is no scatter to test against."""
    p: float | None
    """The probability of a larger ratio by chance alone."""


class Residual(Result):
    """One run against the surface, in the surface's unit."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float] = Field(init=False)

    number: int
    """The point's number. Its setting stands beside it, as `engine_rpm` and any `pitch_pct`."""
    measured: float
    fitted: float
    residual: float
    """Measured less fitted."""
    confidence: float
    """Half the 95 % confidence interval of the fitted value, from scatter alone."""
    prediction: float
    """Half the 95 % interval in which the same instruments would put a new run."""
    expanded: float
    """Half the 95 % interval of the true value, with the errors that all runs share."""

    @property
    def setting(self) -> dict[str, float]:
        return self.__pydantic_extra__


class Repeatability(Result):
    """The scatter of repetitions about their own point's mean, pooled over the points."""

    variance: float
    sd: float
    pct: float | None
    """The standard deviation over the grand mean. Null where that mean is zero."""
    degrees_of_freedom: int


class Drift(Result):
    """The linear trend in time of the residuals of runs at one setting."""

    change: float
    """From the first run to the last."""
    u95: float
    """Half the 95 % interval of the change."""
    p: float | None
    """The probability of a larger change by chance alone."""


class SurfaceFit(Result):
    """z = a0 + a1·n + a2·H + a12·n·H + a11·n² + a22·H², with n in rpm and H the pitch in per cent."""

    factors: list[str]
    """The quantities that n and H stand for. With a fixed pitch there is one, and the terms in H are zero."""
    coefficients: dict[str, float]
    standard_errors: dict[str, float]
    coded_coefficients: dict[str, float]
    """For each factor less the region's centre, over its step."""
    coded_standard_errors: dict[str, float]
    r2: float | None
    """Null where the values do not vary."""
    f: float | None
    """Fisher's ratio of the regression to the residual."""
    p: float | None
    lack_of_fit_p: float | None
    """Small where the quadratic misses the points by more than repeated runs scatter."""
    residual_sd: float
    degrees_of_freedom: int
    t95: float
    """Student's two-sided 95 % factor for those degrees of freedom."""
    anova: list[AnovaRow]
    region: Region
    coded_covariance: list[list[float]]
    """Of the coded coefficients, in their order."""
    common: dict[str, list[float]]
    """For each error that all runs share, how one standard uncertainty moves the coded coefficients."""
    residuals: list[Residual]
    repeatability: Repeatability | None = None
    """Null where no point has two repetitions."""
    drift: Drift | None = None
    """Over the centre runs. Null where there are fewer than three."""
