"""Thirty simulated days through the daemon's frame consumers, its journal and its jobs, with no links."""

import multiprocessing
import random
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

from shaftline import Rehearsal
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from tests.benchmarks.harness import Figure, resident_mib
from tests.support.sailing import Voyage, write_example

DAYS, BLOCKS_A_DAY = 30, 144


def sail(folder):
    """Each day's median of resident memory, and the journal's size."""
    config, voyage, dice, memory = write_example(Path(folder)), Voyage(), random.Random(1), []
    # As in the daemon, the daily report is made in a worker, so its libraries are not in this figure.
    with Rehearsal(config) as ship, mock.patch("shaftline.rehearsal.jobs_in_process", nullcontext):
        for block in range(DAYS * BLOCKS_A_DAY):
            if block % 24 == 0:
                voyage.vessel.set_levers(dice.uniform(700, 950), dice.uniform(70, 95))
                voyage.vessel.heading_deg = dice.uniform(0, 360)
            for _ in range(600):
                voyage.feed(ship)
            memory.append(resident_mib())
        assert not [part for part in ship.get("/api/health")["parts"] if part["kind"] == "task"]
    with open_journal(load_settings(config)) as journal:
        used_mb = journal.file.used_bytes() / 1e6
    return [
        statistics.median(memory[at : at + BLOCKS_A_DAY]) for at in range(0, len(memory), BLOCKS_A_DAY)
    ], used_mb


def measure():
    fresh = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, fresh) as pool:
        days, used_mb = pool.submit(sail, folder).result()
    detail = f"{days[0]:.1f} MiB on the first day, {days[-1]:.1f} on the last"
    yield Figure(
        f"{DAYS} days: growth of memory", 100 * (max(days) / days[0] - 1), "%", at_most=5, detail=detail
    )
    yield Figure(f"{DAYS} days: journal", used_mb / DAYS, "MB a day", at_most=15)
