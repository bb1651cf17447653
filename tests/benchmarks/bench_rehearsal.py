"""A rehearsal during a trial, beside only assembling the same frames; and what polling the trial adds."""

import tempfile
import time
from pathlib import Path

from shaftline import Rehearsal
from shaftline.acquisition.assembler import Assembler
from shaftline.acquisition.setup import Setup
from shaftline_drivers.reading import Reading
from tests.benchmarks.harness import Figure, best_seconds
from tests.support.sailing import START, Crew, Voyage, write_example

FRAMES, POLL_EVERY = 4000, 10


def recorded_trial(folder):
    """What the instruments send while a crew follows the orders."""
    voyage, seconds = Voyage(), []
    crew = Crew(voyage.vessel)
    with Rehearsal(write_example(folder)) as ship:
        ship.post("/api/trials")
        for second in range(FRAMES):
            if second % POLL_EVERY == 0 and (order := ship.get("/api/trials/current")["order"]):
                crew.follow(order["number"], order["engine_rpm"], order["pitch_pct"])
            seconds.append(dict(voyage.second()))
            ship.feed(voyage.utc(), seconds[-1])
    return voyage.settings, seconds


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        settings, seconds = recorded_trial(Path(scratch))
        places = {source: settings.locate(source) for source in seconds[0]}

        def assemble():
            assembler = Assembler(settings, Setup.of(settings))
            for now, values in enumerate(seconds):
                for source, (value, unit) in values.items():
                    device, field = places[source]
                    assembler.feed(device.name, now, [Reading(field, value, unit)])
                assembler.frame(now, START + now)

        def rehearse(polling):
            with Rehearsal(write_example(Path(tempfile.mkdtemp(dir=scratch)))) as ship:
                ship.post("/api/trials")
                for now, values in enumerate(seconds):
                    ship.feed(START + now, values)
                    if polling and now % POLL_EVERY == 0:
                        ship.get("/api/trials/current")

        alone, fed, polled = best_seconds(
            assemble, lambda: rehearse(False), lambda: rehearse(True), rounds=3, clock=time.process_time
        )
    yield Figure(
        "Rehearsal: a trial's frames, with journal, alarms and advice",
        fed / alone,
        "× assembling them",
        at_most=6,
        detail=f"{FRAMES / fed:,.0f} frames a second of processor time",
    )
    yield Figure(
        f"Rehearsal: also asking for the trial every {POLL_EVERY} frames",
        polled / fed,
        "×",
        at_most=2,
        detail=f"{FRAMES / polled:,.0f} frames a second of processor time",
    )
