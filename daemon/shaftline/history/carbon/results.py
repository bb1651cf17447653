"""What the carbon rating reports. Intensities are in grams of CO₂ for a tonne of capacity and a mile."""

from typing import Literal

from shaftline.physics.carbon_intensity import Rating
from shaftline.results import Result


class YearsFuel(Result):
    """What one consumer burnt of one grade."""

    consumer: str
    """`main`, `auxiliary`, `boiler` or `other`."""
    grade: str
    fuel_t: float
    not_under_way_t: float
    """Of that. It is each day's fuel shared out by time, and none of the main engines'."""
    co2_t: float | None
    """Null where the grade has no CO₂ factor."""


class RatedIntensity(Result):
    """An intensity that is foreseen for the end of the year."""

    cii: float
    u95: float
    rating: Rating | None
    """Null for a year with no reduction factor."""
    ratings: list[Rating]
    """All that the interval reaches."""
    text: str


class KeepingRating(Result):
    """What would keep the wanted rating, where the forecast's interval goes beyond it."""

    present_knots: float | None = None
    """Her usual speed through water of late."""
    speed_knots: float | None = None
    """For the rest of the year, with the same hours at sea: the fastest at which the forecast keeps it."""
    sure_speed_knots: float | None = None
    """The same for the forecast's whole interval."""
    after_cleaning: RatedIntensity | None = None
    """At her present speed, with the hull cleaned today."""
    advice: list[str]


class CarbonRating(Result):
    """An estimate of the year's CII. It is no statutory return."""

    simulated: bool
    year: int
    end: float
    """Of the time that is counted, in Unix seconds."""
    verdict: str
    capacity: float
    capacity_unit: Literal["DWT", "GT"]
    distance_nm: float
    co2_t: float
    """Both are after the typed deductions."""
    attained: float | None
    """Null before she has sailed."""
    required: float | None
    """Null for a year with no reduction factor."""
    boundaries: list[float]
    """Where A, B, C and D end."""
    rating: Rating | None
    is_lower_bound: bool
    """Consumers or days are missing. This goes for the forecast too."""
    missing: list[str]
    wanted_rating: Rating
    forecast: RatedIntensity | None
    """Null once the year is over, or with too few whole days to go by."""
    keeping: KeepingRating | None
    fuel: list[YearsFuel]
    course: list[tuple[float, float]]
    """The end of each day in Unix seconds, and the intensity of the year until then."""
    notes: list[str]
