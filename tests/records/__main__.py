"""Scores `trend` and `predict` on real ships' records. Exits with 1 on a missed target.

docs/performance-model.md says which files the folder holds. The boosted baseline needs scikit-learn.
"""

import argparse
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from tests.campaign.__main__ import describe
from tests.records.scoring import DRIVES, Predicted, predictions, trend_figures
from tests.records.ships import find_ships


def report(title, figures, predicted):
    """Returns the number of targets missed."""
    figures += [figure for label, own in predicted.items() for figure in own.figures(label)]
    print(f"\n{title}", *map(describe, figures), sep="\n", flush=True)
    return sum(figure.missed for figure in figures)


def main(arguments):
    parser = argparse.ArgumentParser(prog="python -m tests.records", description=__doc__)
    parser.add_argument("folder", type=Path)
    folder, missed = parser.parse_args(arguments).folder, 0
    if not find_spec("sklearn"):
        parser.error("install scikit-learn first")
    if not (ships := list(find_ships(folder))):
        parser.error(f"{folder} holds none of the records")
    of_power = []
    for ship in ships:
        with tempfile.TemporaryDirectory() as scratch:
            figures = list(trend_figures(Path(scratch, "whole"), ship))
            found = dict(predictions(Path(scratch, "part"), ship))
        missed += report(f"{ship.name}, {ship.target}", figures, found)
        of_power += [found] * (ship.target == "shaft_power_kw")
    if of_power:
        pooled = {label: Predicted.pooled([each[label] for each in of_power]) for label in DRIVES}
        missed += report("The container ships together", [], pooled)
    print(f"\nTargets missed: {missed}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
