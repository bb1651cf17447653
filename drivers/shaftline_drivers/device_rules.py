"""The mistakes in a device that no single key shows, each with the key at which to report it."""

import ipaddress
from collections.abc import Iterable, Iterator
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails, InitErrorDetails

from shaftline_drivers.device_keys import DeviceKeys
from shaftline_drivers.formats.binary import SIZES, BinaryField
from shaftline_drivers.formats.modbus import MOST_DECADES, Order, RegisterField, StateRegister
from shaftline_drivers.formats.text import TextField
from shaftline_drivers.links.address import FileAddress, SerialAddress, TcpAddress, UdpAddress
from shaftline_drivers.nmea.sentences import SENTENCES
from shaftline_drivers.profile import About, overlaid
from shaftline_drivers.spelling import suggestion
from shaftline_drivers.units import canonical, rate_of

Mistake = tuple[tuple[str | int, ...], str]

_BUS = ("unit_id", "poll_hz", "timeout_s", "pause_s", "echo")
_KEYS = {
    "modbus": (*_BUS, "framing", "server", "writers", "order", "max_gap", "max_registers", "registers"),
    "nmea": ("checksum", "talkers"),
    "text": (*_BUS, "checksum", "request", "separator", "setup"),
    "binary": ("frame", "range_mv_v", "unipolar", "pause_s"),
}
_DECADES = {"decimals_from": "counts of decimals", "exponent_from": "powers of ten"}
_CHECKSUMS = {"nmea": ("required", "optional"), "text": ("sum8", "xor", "wxt-crc")}


def as_error(mistakes: Iterable[Mistake], others: Iterable[ErrorDetails] = ()) -> ValidationError:
    details = [
        InitErrorDetails(type="value_error", loc=place, input=None, ctx={"error": ValueError(message)})
        for place, message in mistakes
    ]
    details += [
        InitErrorDetails(type=other["type"], loc=other["loc"], input=other["input"], ctx=other.get("ctx", {}))
        for other in others
    ]
    return ValidationError.from_exception_data("Device", details)


def with_profile(
    about: About, profile: dict[str, Any], given: dict[str, Any], mistakes: list[Mistake]
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The keys of both, and the profile's fields that are left out until the installer states their scale."""
    protocol = profile.get("protocol")
    if protocol and given.get("protocol", protocol) != protocol:
        mistakes.append((("protocol",), f'the profile speaks "{protocol}"; leave this key out'))
        given = given | {"protocol": protocol}
    keys, stated = overlaid(profile, given), given.get("fields", {})
    if not about.installer_states or not isinstance(stated, dict):
        return keys, ()
    unstated = []
    for name, field in profile.get("fields", {}).items():
        if not isinstance(field, dict) or not isinstance(merged := keys["fields"][name], dict):
            continue
        absent = [key for key in about.installer_states if key not in merged and f"{key}_from" not in merged]
        if name in stated:
            mistakes += [
                (("fields", name, key), "the instrument cannot report this; state it") for key in absent
            ]
        elif absent:
            unstated.append(name)
    fields = {name: field for name, field in keys.get("fields", {}).items() if name not in unstated}
    return keys | {"fields": fields}, tuple(unstated)


def from_profile(
    error: ValidationError, given: dict[str, Any], profile: dict[str, Any] | None
) -> Iterator[ErrorDetails]:
    """The errors, with those that lie in a profile's file saying so."""
    for detail in error.errors():
        place, message = detail["loc"], detail["msg"].removeprefix("Value error, ")
        if place == ("protocol",) and detail["type"] == "missing":
            if profile is None and "profile" in given:
                continue
            message = 'give a protocol ("modbus", "nmea", "text" or "binary") or a profile'
        elif profile is not None and _depth(profile, place) > _depth(given, place):
            message = "this key is unknown" if detail["type"] == "extra_forbidden" else message
            place, message = ("profile",), f"{given['profile']}: {'.'.join(map(str, place))}: {message}"
        else:
            yield detail
            continue
        yield {
            "type": "value_error",
            "loc": place,
            "msg": "",
            "input": None,
            "ctx": {"error": ValueError(message)},
        }


def _depth(table: Any, place: tuple[str | int, ...]) -> int:
    """How much of a path of keys the table holds."""
    return (
        1 + _depth(table[place[0]], place[1:])
        if place and isinstance(table, dict) and place[0] in table
        else 0
    )


def across_keys(device: DeviceKeys, unstated: tuple[str, ...]) -> Iterator[Mistake]:
    protocol = device.protocol
    for key in sorted({key for keys in _KEYS.values() for key in keys} - set(_KEYS[protocol])):
        if getattr(device, key) != type(device).model_fields[key].default:
            yield (key,), f"the {protocol} protocol has no use for this key; leave it out"
    if device.checksum not in (None, *_CHECKSUMS.get(protocol, (device.checksum,))):
        yield ("checksum",), f"for {protocol}, choose from {', '.join(_CHECKSUMS[protocol])}"
    if unstated and not device.fields:
        keys = ", ".join(f"{key} = ..." for key in device.about.installer_states)
        yield ("fields",), f"say which of {', '.join(unstated)} to read, like {unstated[0]} = {{ {keys} }}"
    elif protocol != "nmea" and not device.fields:
        yield ("fields",), "the device has no fields; list them under [device.fields]"
    if device.polled and isinstance(device.address, UdpAddress | FileAddress):
        yield ("link",), "a polled instrument needs a tcp or serial link"
    yield from {"modbus": _modbus, "nmea": _nmea, "text": _text, "binary": _binary}[protocol](device)


def _modbus_role(device: DeviceKeys) -> Iterator[Mistake]:
    if not device.polled and isinstance(device.address, UdpAddress | FileAddress):
        yield ("link",), "Modbus needs a tcp or serial link"
    elif device.server:
        yield from _modbus_server(device)
    elif not device.polled and device.modbus_framing == "tcp":
        advice = 'give a rate above 0, or framing = "rtu" for a serial server that passes on its bus'
        yield ("poll_hz",), f"another master cannot be heard on Modbus TCP; {advice}"
    if device.writers and not (device.server and isinstance(device.address, TcpAddress)):
        yield ("writers",), "this is for server = true on a tcp link; leave it out"


def _modbus(device: DeviceKeys) -> Iterator[Mistake]:
    yield from _modbus_role(device)
    if device.framing == "tcp" and isinstance(device.address, SerialAddress):
        yield ("framing",), 'a serial link carries RTU or ASCII; leave this key out, or give "ascii"'
    if device.modbus_framing != "tcp" and device.unit_id == 0:
        yield ("unit_id",), "0 is the broadcast address, which no instrument answers; give its own"
    for name, field in device.fields_as(RegisterField).items():
        if field.count > device.max_registers:
            yield ("max_registers",), f'field "{name}" needs {field.count} registers in one request'
        for key, state in field.states().items():
            if problem := _state_problem(device.registers, state, key, field.counter):
                yield ("fields", name, key), problem
    for name, register in device.registers.items():
        if register.order_from and (
            problem := _state_problem(device.registers, register.order_from, "order_from")
        ):
            yield ("registers", name, "order_from"), problem


def _modbus_server(device: DeviceKeys) -> Iterator[Mistake]:
    if isinstance(device.address, TcpAddress):
        try:
            ipaddress.ip_address(device.address.host)
        except ValueError:
            yield ("link",), "a server listens on an IP address of this computer, not on a name"
    for key, registers in ("fields", device.fields_as(RegisterField)), ("registers", device.registers):
        for name, register in registers.items():
            if register.table != "holding":
                yield (key, name, "table"), "a PLC can write only holding registers"


def _state_problem(
    states: dict[str, StateRegister], name: str, key: str, counter: bool = False
) -> str | None:
    if name not in states:
        return f"there is no [registers.{name}]" + (f"; {suggestion(name, states)}" if states else "")
    meanings = states[name].codes.values()
    if key in ("sign_from", "health_from"):
        return None
    if not meanings and key != "exponent_from":
        return f"[registers.{name}] needs codes that say what each of its numbers means"
    if key == "order_from" and (states[name].order_from or not set(meanings) <= set(get_args(Order))):
        return f"[registers.{name}] needs a fixed order, and codes that are ABCD, CDAB, BADC or DCBA"
    if key in _DECADES and not all(isinstance(each, int) and abs(each) <= MOST_DECADES for each in meanings):
        return f"the codes of [registers.{name}] must be {_DECADES[key]}, up to {MOST_DECADES} either way"
    try:
        for unit in meanings if key == "unit_from" else ():
            (rate_of if counter else canonical)(str(unit))
    except ValueError as error:
        return f"[registers.{name}]: {error}"
    return None


def _nmea(device: DeviceKeys) -> Iterator[Mistake]:
    known = [name.decode() for name in SENTENCES]
    for sentence in device.talkers:
        if sentence not in known:
            yield ("talkers", sentence), f"this sentence is unknown; {suggestion(sentence, known)}"


def _text(device: DeviceKeys) -> Iterator[Mistake]:
    for name, field in device.fields_as(TextField).items():
        if device.polled and not (field.request or device.request):
            yield ("fields", name, "request"), "other fields are asked for, so this one needs a request too"


def _binary(device: DeviceKeys) -> Iterator[Mistake]:
    if (frame := device.frame) is None:
        yield ("frame",), "a binary instrument needs a [device.frame] table"
        return
    shortest, longest = min(frame.lengths.values()), max(frame.lengths.values())
    if any(len(head + frame.end) // 2 >= length for head, length in frame.lengths.items()):
        yield ("frame", "lengths"), "a length counts the whole frame, so it exceeds its start and end"
    for key, bits in ("usual", frame.usual), ("healthy", frame.healthy):
        if bits and (bits.at >= shortest or bits.equal & ~bits.mask):
            yield ("frame", key), "at must lie within every frame, and equal within mask"
    fields = device.fields_as(BinaryField)
    for name, field in fields.items():
        if field.at + SIZES[field.type] > longest:
            yield ("fields", name, "at"), f"this runs past the end of a frame of {longest} bytes"
        if field.full_scale and not field.type.startswith("uint"):
            yield ("fields", name, "full_scale"), "this is for unsigned counts; use scale"
    if device.range_mv_v is None and any(field.full_scale for field in fields.values()):
        yield ("range_mv_v",), "give the input range that the amplifier is set to, such as range_mv_v = 2"
