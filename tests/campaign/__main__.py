"""`make campaign`: trials on simulated days, judged against the truth. Exits with 1 if a target is missed."""

import argparse
import gc
import math
import os
import sys
import textwrap
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tests.campaign import recordings, targets
from tests.campaign.keeping import analysed_again, keep
from tests.campaign.parts import PARTS
from tests.campaign.sailing import SHIPS, sail_trial
from tests.campaign.scoring import QUANTITIES, score


def positive(text):
    if (number := int(text)) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return number


def parse(arguments):
    parser = argparse.ArgumentParser(prog="python -m tests.campaign", description=__doc__)
    add = parser.add_argument
    add("--seeds", type=positive, default=100, help="ordinary days of each ship; other parts sail a share")
    add("--first-seed", type=positive, default=1)
    add("--parts", nargs="+", choices=PARTS, default=[*PARTS])
    add("--ships", nargs="+", choices=SHIPS, default=[*SHIPS])
    add("--keep", type=Path, metavar="DIR", help="keep trials here; those found here are only analysed again")
    add("--jobs", type=positive, default=os.cpu_count(), help="processes; by default one a core")
    return parser.parse_args(arguments)


def run_day(name, ship, seed, folder):
    part, path = PARTS[name], folder and folder / f"{name}-{ship}-{seed}.json"
    try:
        if path and path.exists():
            sailed = analysed_again(path)
        else:
            sailed = sail_trial(ship, part.sea, seed, part.options)
            if path:
                keep(path, sailed)
        scored = score(seed, sailed)
    except Exception as error:
        error.add_note(f"In part {name}, with the {ship} ship and seed {seed}.")
        raise
    print(f"{name} {ship} {seed}: {describe_day(scored)}", file=sys.stderr, flush=True)
    return scored


def describe_day(scored):
    truth = scored.sailed.truth
    day = f"{scored.sailed.hours:.1f} h, wind {truth.wind_m_s:.1f} m/s{', a turn' * bool(truth.turned_at_s)}"
    if scored.failure is not None:
        return f"{day}; unfinished at {len(scored.sailed.trial.points)} points. {scored.failure}"
    errors = []
    for name, word in QUANTITIES.items():
        centre = scored.predictions[name][0]
        errors.append(f"{word} {centre.error_pct:+.1f} ± {centre.half_width_pct:.1f} %")
    return f"{day}; error near the centre: {', '.join(errors)}"


def describe(figure):
    bounds = (("at least", figure.at_least), ("at most", figure.at_most))
    target = " and ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
    verdict = "" if not target else "MISSED" if figure.missed else "met"
    value = f"{figure.value:7.2f} {figure.unit:1}" if math.isfinite(figure.value) else f"{'none':>7}  "
    line = f"{verdict:>6}  {figure.name:<56}{value}  {target}".rstrip()
    return line + textwrap.indent(figure.detail and f"\n{figure.detail}", " " * 10)


def main(arguments):
    options, scores, missed = parse(arguments), {}, 0
    with ProcessPoolExecutor(options.jobs, initializer=gc.freeze) as pool:

        def sailed(name, ship):
            if (name, ship) not in scores:
                seeds = PARTS[name].seeds(options.seeds, options.first_seed)
                scores[name, ship] = list(pool.map(partial(run_day, name, ship, folder=options.keep), seeds))
            return scores[name, ship]

        for name in options.parts:
            part = PARTS[name]
            if part.options.sikuliaq and not recordings.are_at_hand():
                print(f"\n{part.title}: left out, as the recordings in ../shared/data are absent")
                continue
            for ship in (ship for ship in options.ships if ship in part.ships):
                ordinary = sailed("ordinary", ship) if targets.detection in part.judges else []
                sample = targets.Sample(ship, sailed(name, ship), ordinary)
                figures = [figure for judge in part.judges for figure in judge(sample)]
                missed += sum(figure.missed for figure in figures)
                print(f"\n{part.title}: the {ship} ship, {len(sample.scores)} simulated trials")
                print("\n".join(map(describe, figures)), flush=True)
    if not scores:
        sys.exit("Nothing was sailed; choose other parts or ships.")
    print(f"\nTargets missed: {missed}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
