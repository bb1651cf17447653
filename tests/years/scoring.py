"""One simulated year through `trend`, and the targets for many."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shaftline.history.trend import trend
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from tests.campaign.targets import Figure
from tests.support.service import NEW_YEAR
from tests.years.records import RECORDERS, write_ship
from tests.years.truth import Fate, Years

FATES = {"clean": Fate(), "fouling": Fate(hull_loss_pct=4)}
FLEET = [("large", "fixed pitch"), ("small", "combinator"), ("large", "combinator"), ("small", "fixed pitch")]
INNOCENT = (None, "none", "log")
"""The causes that do not blame the ship."""


class Finding(NamedTuple):
    true_pct: float
    found_pct: float
    """NaN where there was no answer."""
    half_width_pct: float
    blamed: bool
    is_small: bool


def fate_of(name, seed):
    ship, levers = FLEET[seed % len(FLEET)]
    return replace(FATES[name], ship=ship, levers=levers, seed=seed)


def read_year(years, record):
    with tempfile.TemporaryDirectory() as folder:
        RECORDERS[record](config := write_ship(Path(folder), years), years)
        with open_journal(settings := load_settings(config)) as journal:
            hull = trend(journal, settings, NEW_YEAR).hull
    loss = hull.speed_loss
    found = (loss.value_pct, loss.u95_pct) if loss else (np.nan, np.nan)
    return Finding(years.loss_pct(), *found, hull.cause not in INNOCENT, years.fate.ship == "small")


def read_records(name, seed):
    years = Years(fate_of(name, seed))
    return {record: read_year(years, record) for record in RECORDERS}


def figures(name, record, findings):
    true, found, half_width, blamed, is_small = np.array(findings, float).T
    error, fouled = found - true, name != "clean"
    exacting = fouled and record == "1 Hz"
    yield Figure("Blamed", 100 * blamed.mean(), at_most=None if fouled else 5)
    yield Figure("The interval holds the true loss", 100 * np.mean(abs(error) <= half_width), at_least=92)
    yield Figure("Found within 1 point", 100 * np.mean(abs(error) <= 1), at_least=95 if exacting else None)
    for ship, own in (("180 m", error[is_small == 0]), ("60 m", error[is_small == 1])):
        yield Figure(f"  of the {ship} ship's years", 100 * np.mean(abs(own) <= 1) if len(own) else np.nan)
    yield Figure("Mean error, in points", np.nanmean(error), "")
    yield Figure("Rms error", np.sqrt(np.nanmean(error**2)), "")
    yield Figure("Largest error", np.nanmax(abs(error)), "")
    yield Figure("Median half-width", np.nanmedian(half_width), "")
