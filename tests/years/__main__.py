"""`make years`: the hull's trend in simulated years, against the truth. Exits with 1 on a missed target."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.campaign.__main__ import describe, positive
from tests.years.records import RECORDERS
from tests.years.scoring import FATES, figures, read_records


def main(arguments):
    parser = argparse.ArgumentParser(prog="python -m tests.years", description=__doc__)
    parser.add_argument("--seeds", type=positive, default=100, help="years for each fate")
    parser.add_argument("--first-seed", type=positive, default=1)
    parser.add_argument("--fates", nargs="+", choices=FATES, default=[*FATES])
    parser.add_argument("--jobs", type=positive, default=os.cpu_count(), help="by default one a core")
    options, missed = parser.parse_args(arguments), 0
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    with ProcessPoolExecutor(options.jobs) as pool:
        for name in options.fates:
            years = list(pool.map(partial(read_records, name), seeds))
            for record in RECORDERS:
                found = list(figures(name, record, [year[record] for year in years]))
                missed += sum(figure.missed for figure in found)
                print(f"\n{len(years)} simulated years, {name}, from {record}")
                print("\n".join(map(describe, found)), flush=True)
    print(f"\nTargets missed: {missed}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
