"""A year's statistics, five years' trend, and ten times the history."""

import os
import subprocess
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


def whole_trend(config):
    """The command's processor seconds, and its peak of resident memory in MiB."""
    with subprocess.Popen(
        [SHAFTLINE, "trend", "--json", "--config", config], stdout=subprocess.DEVNULL
    ) as command:
        _, status, used = os.wait4(command.pid, 0)
    assert status == 0
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        configs = [write_history(Path(scratch, str(days)), Story(days, 1)) for days in (365, 3650)]
        (seconds,) = best_seconds(lambda: shaftline("stats", "--json", "--config", configs[0]))
        yield Figure("A year's statistics, as the whole command", seconds, "s", at_most=2)

        five_years = write_history(Path(scratch, "five"), Story(1826, 1))
        seconds = min(whole_trend(five_years)[0] for _ in range(2))
        yield Figure("Five years' trend, processor time of the whole command", seconds, "s", at_most=3)
        yield Figure("Ten years' trend, peak memory", whole_trend(configs[1])[1], "MiB", at_most=300)

        def job(config, question, argument):
            with open_journal(settings := load_settings(config)) as journal:
                question(journal, settings, argument)

        for question in ((statistics, Selection()), (trend, NEW_YEAR)):
            jobs = [lambda config=config, question=question: job(config, *question) for config in configs]
            year, decade = best_seconds(*jobs, rounds=3, clock=time.process_time)
            work = f"Ten times the history: {question[0].__name__}"
            yield Figure(work, decade / year, "×", at_most=12, detail=f"{year:.2f} s for a year")
