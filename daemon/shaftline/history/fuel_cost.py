"""A change of performance, and what it costs in fuel."""

from pydantic import computed_field

from shaftline.history.series import DailyMeans, TrendValue
from shaftline.results import Result
from shaftline.stats.arrays import Floats
from shaftline.wording import interval

RECENT_DAYS = 30


class PercentChange(Result):
    """A change in per cent, with its uncertainty."""

    value_pct: float
    u95_pct: float
    """Half the 95 % interval."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def text(self) -> str:
        """Both, rounded for display, such as "+1.2 ± 0.3"."""
        return interval(self.value_pct, self.u95_pct, 1, "+")


class CostedChange(PercentChange):
    """A change of performance, where positive is worse, with the fuel that it costs."""

    cost_t_day: float | None
    """The extra fuel for a day at sea at recent consumption. Null where fuel is not measured."""
    cost_u95_t_day: float | None
    """Half the 95 % interval of that."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def cost_text(self) -> str | None:
        """The cost in tonnes a day, rounded for display."""
        if self.cost_t_day is None or self.cost_u95_t_day is None:
            return None
        return interval(self.cost_t_day, self.cost_u95_t_day, 2, "+")


def recent_fuel_t_day(times: Floats, fuel_kg_h: Floats, hours: Floats) -> float | None:
    """The fuel for 24 hours under way, from the last 30 days that have data."""
    days = DailyMeans.of(times, fuel_kg_h, hours)
    return float(days.values[-RECENT_DAYS:].mean()) * 24 / 1000 if len(days) else None


def with_cost(change: TrendValue, fuel_t_day: float | None, share: float, share_u95: float) -> CostedChange:
    """`share` is the fraction of the present consumption that the change accounts for."""
    return CostedChange(
        value_pct=change.value,
        u95_pct=change.u95,
        cost_t_day=fuel_t_day and fuel_t_day * share,
        cost_u95_t_day=fuel_t_day and fuel_t_day * share_u95,
    )
