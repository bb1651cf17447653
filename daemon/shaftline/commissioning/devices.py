"""Adding instruments to the file, and the known ones that can be picked from a list."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from shaftline.commissioning.questions import Ask, QuestionGroup, Topic, shown, write_answers
from shaftline.commissioning.wording import in_page_words
from shaftline.errors import InputError, NotFoundError
from shaftline.results import Result
from shaftline.settings.load import TomlTable
from shaftline.settings.root import Settings
from shaftline.text import clean_name
from shaftline_drivers.links.address import SerialAddress, identity, parse_link
from shaftline_drivers.profile import load_profile, shipped_profiles

_USUAL_UNITS = ("kg/h", "kg/s", "l/h", "kg/m3", "°C", "kg", "l", "mV/V", "kN·m", "rpm", "%")


class KnownInstrument(Result):
    """An instrument that has a profile."""

    profile: str
    title: str
    note: str
    groups: list[QuestionGroup]
    """What it cannot report itself."""


def known_instruments() -> list[KnownInstrument]:
    known = []
    for name in shipped_profiles():
        about, _ = load_profile(name, Path())
        groups = [shown(topic, {}) for topic in _topics(name)]
        if (first := next((index for index, group in enumerate(groups) if group.folded), None)) is not None:
            text = "Fill this in for each value that you want, here or below."
            groups[first] = groups[first].model_copy(update={"folded": False, "text": text})
        known.append(
            KnownInstrument(profile=name, title=about.title, note=in_page_words(about.note), groups=groups)
        )
    return sorted(known, key=lambda each: each.title)


def profile_keys(profile: str, link: str, answers: Mapping[str, str]) -> TomlTable:
    if profile not in shipped_profiles():
        raise NotFoundError("choose the instrument's make and model")
    keys: TomlTable = {"link": link, "profile": profile}
    write_answers(_topics(profile), answers, keys)
    about, own = load_profile(profile, Path())
    stated = (any(key.removesuffix("_from") == "unit" for key in field) for field in own["fields"].values())
    if about.installer_states and "fields" not in keys and not any(stated):
        raise InputError(
            "fill in at least one of its values, as the instrument cannot say how they are scaled"
        )
    return keys


def _topics(profile: str) -> list[Topic]:
    about, keys = load_profile(profile, Path())
    fields, asks = keys.get("fields", {}), []
    if keys["protocol"] == "modbus" or "{unit_id" in str(keys):
        asks.append(Ask("unit_id", "Its address on the bus", "whole", default=str(keys.get("unit_id", 1))))
    if keys["protocol"] == "modbus":
        framings = (("", "No"), ("rtu", "Yes: RTU over the network"))
        asks.append(Ask("framing", "Behind a plain serial server?", "text", options=framings))
    if any("full_scale" in field for field in fields.values()):
        asks.append(Ask("range_mv_v", "Input range, mV/V", hint="As the amplifier is set.", required=True))
        asks.append(Ask("unipolar", "It is set to unipolar", "tick"))
    topics = [Topic("", asks)] if asks else []
    for name, field in fields.items():
        if needed := [
            key for key in about.installer_states if key not in field and f"{key}_from" not in field
        ]:
            asks = [ask for key in needed for ask in _field_asks(f"fields.{name}.{key}")]
            topics.append(Topic(name.replace("_", " ").capitalize(), asks, optional=True))
    return topics


def _field_asks(key: str) -> list[Ask]:
    if key.endswith("ne43"):
        return [
            Ask(key, "Value at 4 mA", required=True, part="low"),
            Ask(key, "Value at 20 mA", required=True, part="high"),
        ]
    if key.endswith("scale"):
        return [Ask(key, "Value of one volt or count", required=True)]
    usual = tuple((unit, unit) for unit in _USUAL_UNITS)
    return [Ask(key, "Unit", "text", "As the instrument is set.", required=True, options=usual, free=True)]


def add_device(document: TomlTable, keys: TomlTable, name: str, usual_name: str) -> TomlTable:
    """Without a `name` it gets the usual one, numbered if that is taken."""
    tables: list[TomlTable] = document.setdefault("device", [])
    taken = [table.get("name") for table in tables]
    if (name := clean_name(name)) in taken:
        raise InputError(f'there is an instrument named "{name}" already; give this one another name')
    numbered = (usual_name, *(f"{usual_name}-{number}" for number in range(2, len(taken) + 2)))
    tables.append({"name": name or next(each for each in numbered if each not in taken), **keys})
    return tables[-1]


def device_like(document: TomlTable, settings: Settings, keys: TomlTable) -> TomlTable | None:
    """The table of the instrument that these keys reach, if it is in the file."""
    for table, device in zip(document.get("device", ()), settings.devices, strict=True):
        same_unit = device.protocol == "nmea" or device.unit_id == keys.get("unit_id")
        if identity(device.address) == identity(parse_link(keys["link"])) and same_unit:
            return table if device.protocol == keys["protocol"] else None
    return None


def refuse_a_double(settings: Settings, keys: TomlTable) -> None:
    """Two meters that are left at the factory's address would be one meter read twice."""
    unit_id = keys.get("unit_id") or load_profile(keys["profile"], Path())[1].get("unit_id", 1)
    wanted = "modbus", keys["profile"], unit_id, identity(parse_link(keys["link"]))
    for device in settings.devices:
        if (device.protocol, device.profile, device.unit_id, identity(device.address)) == wanted:
            raise InputError(
                f'"{device.name}" has address {unit_id} on that link already. Give this one the address on '
                "the bus that it is set to"
            )


def relink(document: TomlTable, name: str, link: str) -> list[str]:
    """Instruments on one serial bus share its line settings, so all get the new ones. Returns their names."""
    own = device_named(document, name)
    port = _serial_port(link)
    stays = port and port == _serial_port(own.get("link"))
    changed = (
        [each for each in document["device"] if _serial_port(each.get("link")) == port] if stays else [own]
    )
    for table in changed:
        table["link"] = link
    return [str(table["name"]).strip() for table in changed]


def _serial_port(link: object) -> object:
    """None for any other link, and for one that cannot be read."""
    with suppress(ValueError):
        if isinstance(address := parse_link(str(link)), SerialAddress):
            return identity(address)
    return None


def device_named(document: TomlTable, name: str) -> TomlTable:
    tables: list[TomlTable] = document.get("device", [])
    if not (table := next((each for each in tables if str(each.get("name")).strip() == name), None)):
        raise NotFoundError(f'there is no instrument "{name}"')
    return table
