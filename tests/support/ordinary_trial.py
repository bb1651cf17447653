"""One simulated trial of the small physical ship in Beaufort 4: out and back, with a shaft generator."""

from functools import cache

from tests.campaign.sailing import Options, sail_trial


@cache
def ordinary_trial():
    """The trial and the simulator's truth. It is sailed once and shared, so do not change it."""
    return sail_trial("small", "ordinary", 10, Options(generator="metered", reciprocal=True))
