"""The routes of `shaftline setup`. The daemon has none of them."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import APIRouter, Body, Depends
from fastapi.responses import RedirectResponse

from shaftline.commissioning import overview
from shaftline.commissioning.checks import plan_rows
from shaftline.commissioning.devices import KnownInstrument, known_instruments
from shaftline.commissioning.links import TypedLink
from shaftline.commissioning.live import BenchView, SetupFinding
from shaftline.commissioning.questionnaires import Step
from shaftline.commissioning.questions import QuestionGroup, shown
from shaftline.commissioning.searches import DisplayReading, SearchRequest, SearchView, Sought, all_sought
from shaftline.commissioning.session import SetupSession
from shaftline.commissioning.torque_budget import SetupBudget, budgets
from shaftline.commissioning.wording import in_page_words
from shaftline.commissioning.work import WorkProgress
from shaftline.errors import ShaftlineError
from shaftline.results import Result
from shaftline.runtime.worker import run_in_worker
from shaftline.storage.ship_journal import journal_if_any
from shaftline_drivers.probing.ports import serial_ports

PAGE = "setup.html"
_KINDS = {
    "configuration": "File",
    "journal": "Journal",
    "trial": "Trial",
    "device": "Instrument",
    "channel": "Channel",
    "result": "Result",
    "clock": "Clock",
    "database": "Database",
    "output": "Output",
}
Text = Annotated[str, Body(embed=True)]


class SetupForm(Result):
    """Questions that are saved together."""

    name: str
    title: str
    folded: bool
    groups: list[QuestionGroup]


class SetupChoices(Result):
    """What an instrument can be added from."""

    links: list[tuple[str, str]]
    """This computer's serial ports and the links in the file, each with a description."""
    known: list[KnownInstrument]
    sought: list[Sought]


class SetupOutcome(Result):
    """What was done."""

    text: str


class SetupVerdict(Result):
    """The findings of `shaftline check`, and what the ship lacks."""

    ok: bool
    text: str
    lacking: list[str]
    findings: dict[str, list[SetupFinding]]
    """By kind."""
    file_text: str


class ConsoleAddress(Result):
    """Where the daemon will answer."""

    url: str


class NewInstrument(TypedLink):
    name: str = ""


class NewKnownInstrument(NewInstrument):
    profile: str
    answers: dict[str, str]


def _refusals_in_page_words() -> Iterator[None]:
    try:
        yield
    except ShaftlineError as error:
        raise type(error)(in_page_words(str(error))) from None


def routers(session: SetupSession) -> list[APIRouter]:
    front = APIRouter(include_in_schema=False)
    front.get("/")(lambda: RedirectResponse(PAGE))
    routes = APIRouter(prefix="/api/setup", tags=["set-up"], dependencies=[Depends(_refusals_in_page_words)])
    for add in (_questions, _instruments, _searches, _finishing):
        add(routes, session)
    return [front, routes]


def _questions(routes: APIRouter, session: SetupSession) -> None:
    @routes.get("")
    def state() -> overview.SetupState:
        return overview.setup_state(session)

    @routes.get("/forms/{step}")
    def forms(step: Step) -> list[SetupForm]:
        document = session.file.document()
        return [
            SetupForm(
                name=sheet.name,
                title=sheet.title,
                folded=sheet.folded,
                groups=[shown(topic, document) for topic in sheet.topics],
            )
            for sheet in session.sheets(step)
        ]

    @routes.post("/forms/{step}/{name}", status_code=204)
    def answer(step: Step, name: str, answers: Annotated[dict[str, str], Body(embed=True)]) -> None:
        session.answer(step, name, answers)

    routes.post("/shafts", status_code=204)(session.add_shaft)
    routes.delete("/shafts", status_code=204)(session.remove_last_shaft)

    @routes.post("/channels", status_code=204)
    def wire(key: Text, source: Text) -> None:
        session.wire(key, source)

    @routes.get("/budget")
    def budget() -> list[SetupBudget]:
        shafts = overview.gauged_shafts(session.file.settings())
        return run_in_worker(budgets, shafts) if shafts else []

    @routes.get("/plan")
    def plan() -> list[SetupFinding]:
        with journal_if_any(settings := session.file.settings()) as journal:
            return [SetupFinding.of(row) for row in plan_rows(settings, journal)]


def _instruments(routes: APIRouter, session: SetupSession) -> None:
    @routes.get("/choices")
    def choices() -> SetupChoices:
        settings, closed = session.file.settings(), session.closed_devices()
        links = {port.link: port.description or port.device for port in serial_ports()}
        links |= {
            device.link: f"as for {device.name}" for device in settings.devices if device.name not in closed
        }
        return SetupChoices(links=list(links.items()), known=known_instruments(), sought=all_sought(settings))

    # A POST, since it opens the links, which no other site may bring about.
    routes.post("/watch", response_model=BenchView)(session.watch)

    @routes.post("/instruments/nmea")
    def add_nmea(new: NewInstrument) -> SetupOutcome:
        return SetupOutcome(text=session.add_nmea(new, new.name))

    @routes.post("/instruments/known")
    def add_known(new: NewKnownInstrument) -> SetupOutcome:
        return SetupOutcome(text=session.add_known(new, new.name, new.profile, new.answers))

    @routes.post("/instruments/link", status_code=204)
    def change_link(name: str, link: TypedLink) -> None:
        session.change_link(name, link)

    routes.delete("/instruments", status_code=204)(session.remove_device)


def _searches(routes: APIRouter, session: SetupSession) -> None:
    @routes.get("/searches")
    def searches() -> list[SearchView]:
        return [search.view(number) for number, search in session.searches.copy().items()]

    @routes.post("/searches", status_code=204)
    def begin(request: SearchRequest) -> None:
        session.begin_search(request)

    @routes.post("/searches/{number}/readings", status_code=204)
    def read_again(number: int, reading: DisplayReading) -> None:
        session.continue_search(number, reading)

    @routes.post("/searches/{number}/accept")
    def accept(number: int, option: int, readings: int) -> SetupOutcome:
        return SetupOutcome(text=session.accept(number, option, readings))

    @routes.delete("/searches/{number}", status_code=204)
    def discard(number: int) -> None:
        session.searches.pop(number, None)


def _finishing(routes: APIRouter, session: SetupSession) -> None:
    @routes.get("/work")
    def work() -> WorkProgress:
        return session.work.progress

    routes.post("/work/stop", status_code=204)(session.work.stop)

    @routes.post("/check")
    def check() -> SetupVerdict:
        rows = session.check()
        failures = sum(not row.ok for row in rows)
        return SetupVerdict(
            ok=not failures,
            text=f"{failures} of {len(rows)} checks failed."
            if failures
            else f"All {len(rows)} checks passed. Compare each value with its instrument's display.",
            lacking=list(overview.lacking(session.file.settings())),
            findings={
                _KINDS.get(kind, kind): [SetupFinding.of(row) for row in rows if row.kind == kind]
                for kind in dict.fromkeys(row.kind for row in sorted(rows, key=lambda row: row.ok))
            },
            file_text=session.file.text(),
        )

    @routes.post("/start")
    def start() -> ConsoleAddress:
        return ConsoleAddress(url=session.finish().web.url)
