"""One run of `shaftline setup`: each thing that its pages can ask or do."""

import copy
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count

from shaftline.acquisition.setup import Setup, load_setup
from shaftline.commissioning import channels, devices
from shaftline.commissioning.bench import Bench
from shaftline.commissioning.checks import CheckRow, heard_rows, journal_row, part_row, plan_rows
from shaftline.commissioning.finding.places import StandardPlace
from shaftline.commissioning.links import TypedLink, hear, hear_sentences
from shaftline.commissioning.live import STILL_THE_EXAMPLES, BenchView, bench_view, heard_sources
from shaftline.commissioning.questionnaires import Sheet, Step, sheets
from shaftline.commissioning.questions import set_value, value_at, write_answers
from shaftline.commissioning.searches import DisplayReading, DisplaySearch, SearchRequest, field_keys
from shaftline.commissioning.ship_file import ShipFile
from shaftline.commissioning.wording import in_page_words
from shaftline.commissioning.work import SetupWork
from shaftline.errors import ConflictError, InputError, NotFoundError
from shaftline.outputs.kinds import check_output
from shaftline.settings.examples import example_devices
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import journal_if_any

CHECK_S = 10


class SetupSession:
    def __init__(self, file: ShipFile) -> None:
        self.file, self.work = file, SetupWork()
        self.searches: dict[int, DisplaySearch] = {}
        self.finished = threading.Event()
        self.failure = ""
        """Why the daemon did not start, the last time that it was asked to."""
        self._numbers = count(1)
        self._bench: Bench | None = None
        self._bench_lock, self._searching = threading.RLock(), False
        self._examples: set[tuple[str, str]] = set()
        """The devices and links that came with an example, and that the user has not yet confirmed."""
        self._confirmed: set[tuple[str, str]] = set()

    def sheets(self, step: Step) -> list[Sheet]:
        sources = heard_sources(self.file.settings(), self._bench) if step == "torque" else []
        return sheets(step, self.file.document(), sources)

    def answer(self, step: Step, name: str, answers: Mapping[str, str]) -> None:
        if not (sheet := next((each for each in self.sheets(step) if each.name == name), None)):
            raise NotFoundError("that form no longer applies; reload the page")
        with self.file.editing() as document:
            document.setdefault("shaft", [{"name": "main"}])
            write_answers(sheet.topics, answers, document)
            for ask in (ask for topic in sheet.topics for ask in topic.asks if ask.kind == "source"):
                channels.drop_rival(document, ask.key)

    def add_shaft(self) -> None:
        """With the first one's engine and gear. Its gauge and channels are its own."""
        settings = self.file.settings()
        taken = [shaft.name for shaft in settings.shafts]
        with self.file.editing() as document:
            first = value_at(document, "shaft.0") or {}
            shared = {
                key: first[key] for key in ("gear_ratio", "transmission_efficiency", "engine") if key in first
            }
            name = next(name for number in count(2) if (name := f"shaft {number}") not in taken)
            document.setdefault("shaft", []).append({"name": name, **copy.deepcopy(shared)})

    def remove_last_shaft(self) -> None:
        if len(self.file.settings().shafts) < 2:
            raise ConflictError("a ship keeps her first shaft")
        with self.file.editing() as document:
            document["shaft"].pop()

    def add_nmea(self, link: TypedLink, name: str) -> str:
        settings, whole = self.file.settings(), link.whole()
        if known := devices.device_like(self.file.document(), settings, {"link": whole, "protocol": "nmea"}):
            raise ConflictError(f'that link is in the list already, as "{known["name"]}"')
        with self._with_links_closed("Listening"):
            heard = hear_sentences(whole, self.work)
        fields = [place.source for place in heard.samples if isinstance(place, StandardPlace)]
        with self.file.editing() as document:
            name = devices.add_device(document, heard.keys, name, "nmea")["name"]
            wired = channels.wire_by_name(document, name, fields)
        if wired:
            return f'Added "{name}". It now gives: {", ".join(wired).lower()}.'
        return f'Added "{name}". Choose what its fields are for in the step Channels.'

    def add_known(self, link: TypedLink, name: str, profile: str, answers: Mapping[str, str]) -> str:
        settings, keys = self.file.settings(), devices.profile_keys(profile, link.whole(), answers)
        devices.refuse_a_double(settings, keys)
        with self.file.editing() as document:
            name = devices.add_device(document, keys, name, profile)["name"]
        fields = next(device.fields for device in self.file.settings().devices if device.name == name)
        with suppress(InputError), self.file.editing() as document:
            channels.wire_by_name(
                document, name, [field for field in fields if field.startswith(("air_", "wind_"))]
            )
        return f'Added "{name}". Compare its values with its display; use them in Channels and Torque.'

    def change_link(self, name: str, link: TypedLink) -> None:
        self.closed_devices()
        with self.file.editing() as document:
            names = devices.relink(document, name, whole := link.whole())
        self._confirmed.update((each, whole) for each in names)

    def remove_device(self, name: str) -> None:
        settings = self.file.settings()
        self.closed_devices()
        with self.file.editing() as document:
            table = devices.device_named(document, name)
            channels.unwire_device(document, settings, name)
            set_value(document, "device", [each for each in document["device"] if each is not table] or None)

    def wire(self, key: str, source: str) -> None:
        slot = channels.channel_slot(self.file.settings(), key)
        with self.file.editing() as document:
            channels.wire(document, slot.key, source)

    def begin_search(self, request: SearchRequest) -> None:
        search = DisplaySearch.of(request, self.file.settings())
        self._read_display(search, request)
        self.searches[next(self._numbers)] = search

    def continue_search(self, number: int, reading: DisplayReading) -> None:
        self._read_display(self._search(number), reading)

    def accept(self, number: int, option: int, readings: int) -> str:
        """`readings` is how many the page had seen, as each reading numbers the options anew."""
        search, settings = self._search(number), self.file.settings()
        if readings != len(search.readings) or not 0 <= option < len(search.options):
            raise ConflictError("the search has moved on; reload the page")
        key, is_meter = search.sought.key, search.sought.is_meter
        keys = {"value": key, "torque": key, "speed": f"{key.rpartition('.')[0]}.shaft_speed"}
        sources = {}
        with self.file.editing() as document:
            usual = "power-meter" if is_meter else f"modbus-{search.connection.unit_id}"
            table = devices.device_like(document, settings, search.device_keys) or devices.add_device(
                document,
                search.device_keys,
                "",
                "nmea" if search.connection.speaks == "nmea" and not is_meter else usual,
            )
            for name, candidate in search.options[option].items():
                if name in keys:
                    slot = channels.channel_slot(settings, keys[name])
                    field = (
                        f"{slot.name}_{slot.shaft}" if slot.shaft and len(settings.shafts) > 1 else slot.name
                    )
                    table.setdefault("fields", {})[field] = field_keys(candidate)
                    sources[slot] = f"{table['name']}.{field}"
        del self.searches[number]
        return " ".join(self._use(slot, source) for slot, source in sources.items())

    def _use(self, slot: channels.ChannelSlot, source: str) -> str:
        added = f"{slot.label} is now {source}"
        if slot.name in channels.TORQUES:
            return f"{added}; put it to use in the step Torque."
        try:
            with self.file.editing() as document:
                if channels.is_free(document, slot.key):
                    channels.wire(document, slot.key, source)
                elif source not in channels.wired_sources(document, slot.key):
                    return f"{added}, but another source is in use; choose in the step Channels."
        except InputError as error:
            return f"{added}, but not in use: {in_page_words(str(error))}. Then choose it in Channels."
        return f"{added}."

    def _search(self, number: int) -> DisplaySearch:
        if number not in self.searches:
            raise NotFoundError("that search is over; reload the page")
        return self.searches[number]

    def _read_display(self, search: DisplaySearch, reading: DisplayReading) -> None:
        settings = self.file.settings()
        shown = search.typed(reading, settings)
        with self._with_links_closed("Opening the link"):
            heard = hear(search.connection, self.work)
            self.work.report("Comparing with the display")
            search.add(shown, heard.samples, settings)
        search.device_keys = heard.keys
        search.connection = search.connection.model_copy(update={"link": heard.keys["link"], "baud": None})

    def watch(self) -> BenchView:
        with self._bench_lock:
            bench = self._open_bench()
            return bench_view(bench.settings if bench else self.file.settings(), self.file.document(), bench)

    def check(self) -> list[CheckRow]:
        settings = self.file.settings()
        with self.work.doing("Checking"):
            rows = [CheckRow("configuration", self.file.path.name, True, "valid"), journal_row(settings)]
            with journal_if_any(settings) as journal:
                rows += plan_rows(settings, journal)
            rows += [
                CheckRow("device", name, False, STILL_THE_EXAMPLES) for name in sorted(self.closed_devices())
            ]
            rows += self._heard_rows() if settings.devices else []
            for output in settings.outputs:
                self.work.report(f"Trying {output.name}")
                health = check_output(output, settings.ship)
                rows.append(part_row(health.kind, health))
        return rows

    def _heard_rows(self) -> list[CheckRow]:
        began = time.monotonic()
        while True:
            waited_s = time.monotonic() - began
            self.work.report("Waiting for each instrument", min(waited_s / CHECK_S, 1))
            with self._bench_lock:
                if (bench := self._open_bench()) and (frame := bench.frame):
                    rows = heard_rows(bench.settings, frame, bench.health())
                    if all(row.ok for row in rows) or waited_s > CHECK_S:
                        return [*rows, part_row("clock", bench.timekeeper.health())._replace(name="time")]
            time.sleep(0.3)

    def finish(self) -> Settings:
        settings = self.file.settings()
        if closed := self.closed_devices():
            raise ConflictError(f'instrument "{min(closed)}": {STILL_THE_EXAMPLES}')
        with self.work.doing("Starting"):
            self.failure = ""
            self.finished.set()
        return settings

    def closed_devices(self) -> set[str]:
        settings = self.file.settings()
        self._examples |= {(device.name, device.link) for device in example_devices(settings)}
        unconfirmed = self._examples - self._confirmed
        return {device.name for device in settings.devices if (device.name, device.link) in unconfirmed}

    def close_links(self) -> None:
        with self._bench_lock:
            if self._bench:
                self._bench.close()
            self._bench = None

    def _open_bench(self) -> Bench | None:
        settings, closed = self.file.settings(), self.closed_devices()
        if self._searching or self.finished.is_set():
            return None
        if self._bench and (self._bench.settings.devices, self._bench.closed) != (settings.devices, closed):
            self.close_links()
        if not self._bench:
            self._bench = Bench(settings, constants_in_use(settings), closed)
        elif self._bench.settings is not settings:
            self._bench.rewire(settings, constants_in_use(settings))
        return self._bench

    @contextmanager
    def _with_links_closed(self, text: str) -> Iterator[None]:
        """A serial port has one user at a time, and many a TCP instrument too."""
        with self.work.doing(text):
            self._searching = True
            try:
                self.close_links()
                yield
            finally:
                self._searching = False


def constants_in_use(settings: Settings) -> Setup:
    with journal_if_any(settings) as journal:
        return load_setup(journal, settings) if journal else Setup.of(settings)
