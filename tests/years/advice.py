"""The best setting from a simulated ship's own sailing, against her truth."""

import argparse
import sys
import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from shaftline.history.learnt_advice import learnt_optimiser
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from tests.campaign.__main__ import describe, positive
from tests.campaign.targets import Figure
from tests.years.records import RECORDERS, write_ship
from tests.years.truth import Fate, Years

FATE = Fate(days=120, hull_loss_pct=4)


class Judged(NamedTuple):
    """One row of the lever table."""

    saved_pct: float
    """Truly, against her combinator curve at the same speed."""
    over_best_pct: float
    """Above the true least fuel of all settings that the advice could have chosen."""
    load_pct: float
    speed_held: bool
    fuel_held: bool


def judge_advice(levers, record, seed):
    years = Years(replace(FATE, ship=("small", "large")[seed % 2], levers=levers, seed=seed))
    with tempfile.TemporaryDirectory() as folder:
        RECORDERS[record](config := write_ship(Path(folder), years), years)
        with open_journal(settings := load_settings(config)) as journal:
            optimiser = learnt_optimiser(settings, journal)
    ship = years.afloat(years.hours[-1], optimiser.characteristic.draught_m / years.laden_draught_m)
    return [_judge(row, ship, optimiser) for row in optimiser.curve().curve[1:-1:3]]


def _judge(row, ship, optimiser):
    knots = ship.knots(row.engine_rpm, row.pitch_pct)
    fuel = ship.fuel_kg_h(row.engine_rpm, row.pitch_pct, knots)
    (slow, fast), (fine, coarse) = ship.design.rpm_range, ship.design.pitch_range

    def on_combinator(lever):
        return slow + lever * (fast - slow), fine + lever * (coarse - fine)

    usual = on_combinator(brentq(lambda lever: ship.knots(*on_combinator(lever)) - knots, -0.2, 1.3))
    pitches = np.linspace(*optimiser.characteristic.pitch_range, 25)
    rpms = np.array([ship.rpm_for(knots, pitch) for pitch in pitches])
    allowed = ~np.any([*optimiser.breaches(optimiser.characteristic.at_rpm(rpms, pitches)).values()], axis=0)
    best = min(
        [fuel, *(ship.fuel_kg_h(*each, knots) for each in zip(rpms[allowed], pitches[allowed], strict=True))]
    )
    power_kw = np.array(ship.power_kw(row.engine_rpm, row.pitch_pct, knots))
    return Judged(
        saved_pct=100 * (1 - fuel / ship.fuel_kg_h(*usual, knots)),
        over_best_pct=100 * (fuel / best - 1),
        load_pct=100 * float(optimiser.limits.load(np.array(row.engine_rpm), power_kw)),
        speed_held=abs(row.stw_knots - knots) <= row.expanded_uncertainty["stw_knots"],
        fuel_held=abs(row.fuel_kg_h - fuel) <= row.expanded_uncertainty["fuel_kg_h"],
    )


def advice_figures(tables):
    saved, over, load, speed_held, fuel_held = np.array([row for rows in tables for row in rows], float).T
    yield Figure("Mean saving against her combinator curve", saved.mean())
    yield Figure("Least saving", saved.min())
    yield Figure("Mean fuel over the best within reach", over.mean())
    yield Figure("Highest true load", load.max(), at_most=100)
    yield Figure("The interval holds the true speed", 100 * speed_held.mean(), at_least=92)
    yield Figure("The interval holds the true fuel", 100 * fuel_held.mean(), at_least=92)


def main(arguments):
    parser = argparse.ArgumentParser(prog="python -m tests.years.advice", description=__doc__)
    parser.add_argument("--seeds", type=positive, default=40, help="ships for each way of sailing")
    parser.add_argument("--first-seed", type=positive, default=1)
    options, missed = parser.parse_args(arguments), 0
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    for levers, record in product(("free", "combinator"), RECORDERS):
        found = list(advice_figures([judge_advice(levers, record, seed) for seed in seeds]))
        missed += sum(figure.missed for figure in found)
        print(f"\n{len(seeds)} simulated ships, levers {levers}, from {record}")
        print("\n".join(map(describe, found)), flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
