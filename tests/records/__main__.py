"""Scores `trend` and `predict` on real ships' records. Exits with 1 on a missed target.

docs/performance-model.md says which files the folder holds. The boosted baseline needs scikit-learn.
"""

import argparse
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from tests.campaign.__main__ import describe
from tests.records.scoring import prediction_figures, trend_figures
from tests.records.ships import find_ships


def main(arguments):
    parser = argparse.ArgumentParser(prog="python -m tests.records", description=__doc__)
    parser.add_argument("folder", type=Path)
    folder, missed = parser.parse_args(arguments).folder, 0
    if not find_spec("sklearn"):
        parser.error("install scikit-learn first")
    if not (ships := list(find_ships(folder))):
        parser.error(f"{folder} holds none of the records")
    for ship in ships:
        with tempfile.TemporaryDirectory() as scratch:
            whole, part = Path(scratch, "whole"), Path(scratch, "part")
            figures = [*trend_figures(whole, ship), *prediction_figures(part, ship)]
        missed += sum(figure.missed for figure in figures)
        print(f"\n{ship.name}", *map(describe, figures), sep="\n", flush=True)
    print(f"\nTargets missed: {missed}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
