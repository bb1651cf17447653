"""The parts of the campaign: which days are sailed, with what aboard, and what each is judged on."""

from dataclasses import dataclass, field

from tests.campaign import targets
from tests.campaign.sailing import SHIPS, Options


@dataclass(frozen=True)
class Part:
    title: str
    judges: tuple
    """Functions of `targets`."""
    sea: str = "ordinary"
    options: Options = field(default_factory=Options)
    share: float = 0.2
    """Of the campaign's seeds."""
    ships: tuple[str, ...] = tuple(SHIPS)
    seed_offset: int = 0

    def seeds(self, count, first=1):
        """At least two, so that one day has a turn and one has none."""
        start = self.seed_offset + first
        return range(start, start + max(round(self.share * count), min(count, 2)))


_WHOLE = targets.finishing, targets.accuracy, targets.intervals, targets.advice
PARTS = {
    "ordinary": Part("The ordinary day", (*_WHOLE, targets.duration, targets.false_alarms), share=1),
    "rough": Part("The rough day", (targets.finishing_when_rough,), sea="rough", share=0.5),
    "fouled": Part(
        "20 % more resistance, on other days",
        (targets.finishing, targets.detection),
        options=Options(fouling=0.2),
        share=0.4,
        ships=("large",),
        seed_offset=10_000,
    ),
    "generator": Part("A metered shaft generator", _WHOLE, options=Options(generator="metered")),
    "stepping": Part(
        "A metered shaft generator whose load steps by 30 %",
        _WHOLE,
        options=Options(generator="metered", generator_step=0.3),
        share=0.1,
    ),
    "unmetered": Part(
        "A shaft generator that the configuration leaves out",
        (targets.finishing, targets.generator_noticed),
        options=Options(generator="unmetered"),
        share=0.06,
    ),
    "controller": Part(
        "A load controller that trims the pitch above 70 % of the rated torque",
        (targets.finishing, targets.accuracy),
        options=Options(torque_limit=0.7),
        share=0.06,
    ),
    "sikuliaq": Part(
        "The log and heading noise of R/V Sikuliaq",
        (targets.finishing, targets.duration, targets.accuracy, targets.intervals),
        options=Options(sikuliaq=True),
        share=0.1,
    ),
    "reciprocal": Part("Out and back", _WHOLE, options=Options(reciprocal=True), share=0.1),
}
