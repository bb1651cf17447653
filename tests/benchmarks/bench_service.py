"""A year's statistics, and ten times the history."""

import tempfile
from pathlib import Path

from shaftline.history.statistics import Selection, statistics
from shaftline.history.trend import trend
from shaftline.settings.load import load_settings
from shaftline.simulator.voyages import Story
from shaftline.storage.ship_journal import open_journal
from tests.benchmarks.harness import Figure, best_seconds
from tests.support import shaftline
from tests.support.histories import write_history
from tests.support.service import NEW_YEAR


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        configs = [write_history(Path(scratch, str(days)), Story(days, 1)) for days in (365, 3650)]
        (seconds,) = best_seconds(lambda: shaftline("stats", "--json", "--config", configs[0]))
        yield Figure("A year's statistics, as the whole command", seconds, "s", at_most=2)

        def job(config, question, argument):
            with open_journal(settings := load_settings(config)) as journal:
                question(journal, settings, argument)

        for question in ((statistics, Selection()), (trend, NEW_YEAR)):
            jobs = [lambda config=config, question=question: job(config, *question) for config in configs]
            year, decade = best_seconds(*jobs, rounds=3)
            work = f"Ten times the history: {question[0].__name__}"
            yield Figure(work, decade / year, "×", at_most=12, detail=f"{year:.2f} s for a year")
