"""The intensity at the end of the year, if she goes on as in her last twelve months."""

import math
from dataclasses import dataclass

from shaftline import wording
from shaftline.history.carbon.results import RatedIntensity
from shaftline.physics.carbon_intensity import RATINGS, attained, rating
from shaftline.stats.arrays import Floats
from shaftline.stats.distributions import student_t95
from shaftline.stats.means import standard_error

FEWEST_DAYS = 28
DAYS_A_VOYAGE = 10
"""About so many days are alike, and count as one degree of freedom."""
TRADE, SEASON, FOULING_A_YEAR = 0.04, 0.05, 0.08
"""The standard changes of her CO₂ a mile that past days cannot show. All are assumed."""


@dataclass(frozen=True, slots=True)
class Outlook:
    capacity: float
    boundaries: list[float]
    co2_t: float
    distance_nm: float
    """These two are of the year so far."""
    days_left: float
    daily_co2_t: Floats
    daily_main_co2_t: Floats
    daily_nm: Floats
    """These three are of the past days that are whole."""

    def forecast(
        self, main_factor: float = 1, distance_factor: float = 1, main_u95: float = 0
    ) -> RatedIntensity:
        """With the main engines' fuel and the miles of the days to come times these factors."""
        left, days = self.days_left, len(self.daily_nm)
        co2_t = self.daily_co2_t + (main_factor - 1) * self.daily_main_co2_t
        miles = distance_factor * self.daily_nm
        year_t, year_nm = self.co2_t + left * co2_t.mean(), self.distance_nm + left * miles.mean()
        # The mean of past days is uncertain, and the days to come scatter about the true mean as well.
        of_mean = standard_error(co2_t - year_t / year_nm * miles) or 0
        unforeseen = math.hypot(TRADE, SEASON * max(1 - days / 365, 0), FOULING_A_YEAR * (days + left) / 730)
        u_t = math.hypot(of_mean * math.sqrt(left**2 + left * days), unforeseen * left * co2_t.mean())
        u95_t = math.hypot(
            student_t95(max(days // DAYS_A_VOYAGE, 3)) * u_t, main_u95 * left * self.daily_main_co2_t.mean()
        )
        cii, u95 = (attained(float(each), self.capacity, float(year_nm)) for each in (year_t, u95_t))
        ends = [RATINGS.index(rating(each, self.boundaries)) for each in (cii - u95, cii + u95)]
        return RatedIntensity(
            cii=cii,
            u95=u95,
            rating=rating(cii, self.boundaries) if self.boundaries else None,
            ratings=list(RATINGS[ends[0] : ends[1] + 1]) if self.boundaries else [],
            text=wording.interval(cii, u95, 2),
        )

    @property
    def is_sound(self) -> bool:
        return len(self.daily_nm) >= FEWEST_DAYS and int((self.daily_nm > 1).sum()) >= DAYS_A_VOYAGE
