"""How far set-up has come, and what the ship still lacks."""

from collections.abc import Iterator

from shaftline.commissioning.session import SetupSession, constants_in_use
from shaftline.commissioning.torque_budget import UNKNOWN_MODULUS
from shaftline.commissioning.wording import in_page_words
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft


class SetupState(Result):
    """How far set-up has come."""

    file: str
    ship: str
    simulated: bool
    shafts: int
    mistakes: list[str]
    """In the file, as an editor left it."""
    done: list[str]
    """The steps that have what they need."""
    failure: str
    """Why the daemon did not start."""
    starting: bool


def setup_state(session: SetupSession) -> SetupState:
    settings, mistakes = session.file.judged()
    return SetupState(
        file=str(session.file.path.absolute()),
        ship=settings.ship.name if settings else "",
        simulated=bool(settings and settings.ship.simulated),
        shafts=len(settings.shafts) if settings else 0,
        mistakes=[] if not mistakes or session.file.is_new else mistakes,
        done=_done(settings, session.closed_devices()) if settings and settings.shafts else [],
        failure=in_page_words(session.failure),
        starting=session.finished.is_set(),
    )


def _done(settings: Settings, closed: set[str]) -> list[str]:
    wiring = [shaft.channels for shaft in settings.shafts]
    steps = {
        "ship": True,
        "instruments": settings.devices and not closed,
        "channels": all(each.engine_speed or each.shaft_speed for each in wiring),
        "torque": all(each.torque or each.torque_bridge for each in wiring),
        "trial": settings.trial.rpm,
    }
    return [name for name, is_done in steps.items() if is_done]


def lacking(settings: Settings) -> Iterator[str]:
    """What Shaftline can run without, and what it costs."""
    for shaft in settings.shafts:
        own, whose = shaft.channels, f" of the {shaft.name} shaft" if len(settings.shafts) > 1 else ""
        if not (own.engine_speed or own.shaft_speed):
            yield f"Without the engine or shaft speed{whose}, there is no power and no trial. See Channels."
        if not (own.torque or own.torque_bridge):
            yield f"Without the torque{whose}, there is no power. See Torque."
        if shaft.lacks_zero:
            yield f"Until the gauge{whose} is zeroed in the console, torque and power may be far out."
        if not own.fuel_supply:
            yield f"Without the fuel flow{whose}, there is no advice on saving fuel. See Channels."
        if own.torque and not shaft.torque_meter.assumed_modulus_gpa:
            yield UNKNOWN_MODULUS
    if not settings.channels.stw:
        yield "Without a speed log, nothing is known of her speed through water. See Channels."
    if not settings.trial.rpm:
        yield "Without a range of engine speed, no trial can be planned. See Trial."


def gauged_shafts(settings: Settings) -> list[Shaft]:
    return [
        shaft
        for shaft in constants_in_use(settings).shafts
        if shaft.channels.torque or shaft.channels.torque_bridge
    ]
