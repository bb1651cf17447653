"""The daemon's own code, driven by the caller one frame at a time."""

import json
import math
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any, Self

from shaftline.errors import InputError
from shaftline.records import Health
from shaftline.runtime.worker import jobs_in_process
from shaftline.settings.load import load_settings
from shaftline.settings.mistakes import did_you_mean
from shaftline.settings.root import Settings, split_source
from shaftline.storage.recorder import Recorder
from shaftline.storage.ship_journal import open_journal
from shaftline.web.direct import DirectClient
from shaftline.wiring import RecurringJob, Wiring
from shaftline_drivers.reading import Reading
from shaftline_drivers.scaling import FLAGGED
from shaftline_drivers.units import canonical

COMMIT_PERIOD_S = 300
"""Of the rehearsed clock. It divides ten minutes, so that a block is made from all its frames."""
COMMIT_REAL_S = 2
"""Of the real clock, for a caller who feeds slowly."""
LATEST_UTC = 1e11
"""About the year 5000. A larger time is most likely in milliseconds."""
_POLLED = ("/api/trials", "/api/live", "/api/advice", "/api/health")
"""Routes that read no frames or events from the journal, so that polling them costs no commit."""


class Rehearsal:
    """Shaftline aboard a ship whose instruments are the caller: for training, a test or a study.

    It opens no link, port or database and starts no thread. It writes the configured journal, and a later
    rehearsal goes on from it. All that falls due is done before a call returns.

        with Rehearsal("ship.toml") as ship:
            ship.feed(1_780_000_000, {"nav.VBW.stw": (9.1, "kn"), "automation.rpm": (830, "rpm")})
            trial = ship.post("/api/trials", {"sea_state": 2})
    """

    def __init__(self, config: str | PathLike[str]) -> None:
        """`config` is a ship's configuration file, with `simulated = true` under `[ship]`."""
        settings = load_settings(Path(config))
        if not settings.ship.simulated:
            raise InputError(
                f"{config}: a rehearsal needs simulated = true under [ship], and a storage directory of its "
                "own, so that its data never passes for measured"
            )
        with ExitStack() as resources:
            self._recorder = Recorder(settings.storage.directory, simulated=True)
            resources.callback(self._recorder.close)
            self._journal = resources.enter_context(open_journal(settings))
            _, last_frame = self._journal.frame_range() or (0, time.time())
            self._clock = _FedClock(1 / settings.acquisition.frame_hz, last_frame)
            self._instruments = _FedInstruments(settings, self._clock)
            self._wiring = Wiring(
                settings, self._clock, self._recorder, self._instruments.health, config=Path(config)
            )
            self._client = DirectClient(self._wiring.routers())
            self._resources = resources.pop_all()
        self._is_open, self._committed_at = True, time.monotonic()
        self._trial_may_have_ended = True
        """A trial ends only by saving a document, or before the rehearsal began."""
        self._due_s = dict.fromkeys(self._wiring.reading_jobs(), 0.0)
        self._version_read: dict[RecurringJob, int | None] = dict.fromkeys(self._due_s)
        with self._call():
            self._run_due_jobs()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def feed(self, utc: float, values: Mapping[str, tuple[float | None, str]]) -> None:
        """Make one frame, one frame period of the monotonic clock after the last.

        `utc` is what the PC's clock shows, in Unix seconds. `values` maps `device.field` to a decoded value
        and its unit. A field that is left out sent nothing, and None is a value that was flagged invalid.
        """
        if not (isinstance(utc, int | float) or hasattr(utc, "__float__")) or not 0 <= utc < LATEST_UTC:
            raise InputError(f"feed: the time must be in Unix seconds, and {utc!r} is not")
        clock, wiring = self._clock, self._wiring
        with self._call():
            batches, previous_utc = self._instruments.readings(values), wiring.time.utc()
            clock.tick(float(utc))
            if clock.frames == 1:
                self._commit()
                wiring.start_time()
                wiring.record_start()
                self._due_s |= dict.fromkeys(wiring.upkeep_jobs(Event()), 0.0)
            wiring.time.tick()
            now, time_now = clock.monotonic(), wiring.time.utc()
            for device, readings in batches.items():
                self._instruments.heard(device)
                wiring.assembler.feed(device, now, readings)
            wiring.on_frame(wiring.assembler.frame(now, round(time_now, 3)))
            if (
                time_now // COMMIT_PERIOD_S != previous_utc // COMMIT_PERIOD_S
                or self._recorder.holds_amendment
            ):
                self._commit()
            self._run_due_jobs()

    def get(self, path: str) -> Any:
        """What the HTTP API answers at `path`, which may hold a query: decoded JSON, or a file's bytes.

        A refusal raises `shaftline.ShaftlineError` with the API's own words.
        """
        return self._ask("GET", path)

    def post(self, path: str, body: Mapping[str, object] | bytes | None = None) -> Any:
        """As `get`. `body` is sent as JSON, or as it is where it is the bytes of a file."""
        if isinstance(body, bytes):
            return self._ask("POST", path, body, "application/octet-stream")
        return self._ask("POST", path, json.dumps(dict(body or {})).encode())

    def close(self) -> None:
        """Write what is left, and release the journal. The end of the `with` block does this."""
        if self._is_open:
            self._is_open = False
            with self._resources:
                if self._clock.frames:
                    self._wiring.record_stop()

    def _ask(self, method: str, path: str, body: bytes = b"", media_type: str = "application/json") -> Any:
        with self._call():
            if not path.startswith(_POLLED):
                self._commit()
            return self._client.ask(method, path, body, media_type)

    @contextmanager
    def _call(self) -> Iterator[None]:
        """Around each call of the caller's, does what the daemon's threads would have done meanwhile."""
        if not self._is_open:
            raise InputError("the rehearsal is closed; open a new one to go on from its journal")
        trials, guard = self._wiring.trials, self._wiring.supervisor.guard
        with jobs_in_process():
            if time.monotonic() - self._committed_at > COMMIT_REAL_S:
                self._commit()
            yield
            if self._clock.frames:
                guard("booked trial", trials.start_if_due)
            if self._trial_may_have_ended or self._recorder.holds_documents:
                self._trial_may_have_ended = False
                guard("trial analysis", trials.analyse_ended)
                if self._recorder.holds_documents:
                    self._commit()

    def _commit(self) -> None:
        self._trial_may_have_ended |= self._recorder.holds_documents
        self._recorder.commit()
        self._committed_at = time.monotonic()

    def _run_due_jobs(self) -> None:
        now = self._clock.monotonic()
        for job, due_s in self._due_s.items():
            if due_s <= now:
                self._due_s[job] = now + job.every_s
                self._wiring.supervisor.guard(job.name, partial(self._run, job))

    def _run(self, job: RecurringJob) -> None:
        if job not in self._version_read:
            job.run(self._journal, self._wiring.time.utc())
        # A job that only reads finds nothing new until another connection has committed.
        elif (version := self._journal.file.value("PRAGMA data_version")) != self._version_read[job]:
            job.run(self._journal, self._wiring.time.utc())
            self._version_read[job] = version


class _FedClock:
    """Until the first frame it shows the time that it was given."""

    def __init__(self, period_s: float, utc: float) -> None:
        self.frames = 0
        self._period_s, self._utc = period_s, utc

    def monotonic(self) -> float:
        return self.frames * self._period_s

    def utc(self) -> float:
        return self._utc

    def tick(self, utc: float) -> None:
        """Move on by one frame."""
        self.frames += 1
        self._utc = utc


class _FedInstruments:
    """Turns the caller's values into the drivers' readings, and says which devices have fallen silent."""

    def __init__(self, settings: Settings, clock: _FedClock) -> None:
        self._devices, self._clock = {device.name: device for device in settings.devices}, clock
        self._known: dict[tuple[str, str], tuple[str, str, str]] = {}
        self._heard_s = dict.fromkeys(self._devices, -math.inf)
        self._patience_s = {
            name: device.silence_s + (1 / device.poll_hz if device.polled else 0)
            for name, device in self._devices.items()
        }
        self._states = {
            name: (
                Health("instrument", name, False, "the rehearsal is feeding it no values"),
                Health("instrument", name, True, "fed by the rehearsal"),
            )
            for name in self._devices
        }

    def readings(self, values: Mapping[str, tuple[float | None, str]]) -> dict[str, list[Reading]]:
        """By device."""
        batches: dict[str, list[Reading]] = defaultdict(list)
        for source, given in values.items():
            try:
                value, spelling = given
                device, field, unit = self._known.get((source, spelling)) or self._locate(source, spelling)
                reading = (
                    Reading(field, None, unit, FLAGGED)
                    if value is None
                    else Reading(field, float(value), unit)
                )
            except (TypeError, ValueError):
                raise InputError(
                    f'feed: "{source}" needs a number and its unit, such as (9.1, "kn"), and not {given!r}'
                ) from None
            batches[device].append(reading)
        return batches

    def heard(self, device: str) -> None:
        self._heard_s[device] = self._clock.monotonic()

    def health(self) -> list[Health]:
        now = self._clock.monotonic()
        return [
            self._states[name][now - self._heard_s[name] < self._patience_s[name]] for name in self._devices
        ]

    def _locate(self, source: str, spelling: str) -> tuple[str, str, str]:
        name, field = split_source(str(source), self._devices)
        if name not in self._devices:
            raise InputError(
                f'feed: "{source}": there is no device "{name}"{did_you_mean(name, self._devices)}'
            )
        try:
            self._devices[name].describe(field)
            self._known[source, spelling] = name, field, canonical(spelling)
        except ValueError as error:
            raise InputError(f'feed: "{source}": {error}') from None
        return self._known[source, spelling]
