"""A year's statistics, five years' trend, and ten times the history."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from shaftline.history.statistics import Selection, statistics
from shaftline.history.trend import trend
from shaftline.settings.load import load_settings
from shaftline.simulator.voyages import Story
from shaftline.storage.ship_journal import open_journal
from tests.benchmarks.harness import Figure, best_seconds
from tests.support import SHAFTLINE, shaftline
from tests.support.histories import write_history
from tests.support.service import NEW_YEAR

# A child inherits its parent's peak of memory, so a small process starts the command.
STARTER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def peak_mib(*arguments):
    return int(subprocess.check_output([sys.executable, "-c", STARTER, SHAFTLINE, *arguments])) / 1024


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        configs = [write_history(Path(scratch, str(days)), Story(days, 1)) for days in (365, 3650)]
        (seconds,) = best_seconds(lambda: shaftline("stats", "--json", "--config", configs[0]))
        yield Figure("A year's statistics, as the whole command", seconds, "s", at_most=2)

        five_years = write_history(Path(scratch, "five"), Story(1826, 1))
        (seconds,) = best_seconds(lambda: shaftline("trend", "--json", "--config", five_years), rounds=3)
        yield Figure("Five years' trend, as the whole command", seconds, "s", at_most=3)
        peak = peak_mib("trend", "--json", "--config", configs[1])
        yield Figure("Ten years' trend, peak memory", peak, "MiB", at_most=300)

        def job(config, question, argument):
            with open_journal(settings := load_settings(config)) as journal:
                question(journal, settings, argument)

        for question in ((statistics, Selection()), (trend, NEW_YEAR)):
            jobs = [lambda config=config, question=question: job(config, *question) for config in configs]
            year, decade = best_seconds(*jobs, rounds=3, clock=time.process_time)
            work = f"Ten times the history: {question[0].__name__}"
            yield Figure(work, decade / year, "×", at_most=12, detail=f"{year:.2f} s for a year")
