"""`shaftline probe`: the serial ports, the sentences on a line, or the values in Modbus registers."""

from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import Annotated, get_args

import typer

from shaftline.cli.common import JsonOption, console, notices, print_json, print_table
from shaftline.errors import InputError, ShaftlineError
from shaftline_drivers.bus import NoReplyError
from shaftline_drivers.device import Device
from shaftline_drivers.formats.modbus import Order, TableName
from shaftline_drivers.links.address import Address, SerialAddress, TcpAddress, parse_link
from shaftline_drivers.links.link import LinkError
from shaftline_drivers.probing.lines import BAUDS, Survey, find_sentences
from shaftline_drivers.probing.ports import serial_ports
from shaftline_drivers.probing.registers import Interpretation, Words, interpretations, matches, read_words
from shaftline_drivers.reading import Reading

SEARCHED, BEFORE_HINT, MOST_MATCHES = 120, 4, 8
MODBUS = "Modbus"


def command(
    link: Annotated[
        str | None, typer.Argument(help="Such as serial:/dev/ttyUSB0 or tcp://HOST:PORT. No other is opened.")
    ] = None,
    seconds: Annotated[float, typer.Option(min=0.1, max=600, help="How long to listen for NMEA.")] = 3,
    address: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="The register to show, or to search from.", rich_help_panel=MODBUS
        ),
    ] = None,
    value: Annotated[
        str | None, typer.Option(help="Search for this number from the display.", rich_help_panel=MODBUS)
    ] = None,
    count: Annotated[
        int, typer.Option(min=1, max=65536, help="How many registers to search.", rich_help_panel=MODBUS)
    ] = SEARCHED,
    tolerance_pct: Annotated[
        float, typer.Option(min=0, max=20, help="How far it may have moved.", rich_help_panel=MODBUS)
    ] = 1,
    table: Annotated[TableName | None, typer.Option(help="By default both.", rich_help_panel=MODBUS)] = None,
    unit_id: Annotated[int, typer.Option(min=0, max=255, help="On the bus.", rich_help_panel=MODBUS)] = 1,
    rtu: Annotated[bool, typer.Option("--rtu", help="RTU over TCP.", rich_help_panel=MODBUS)] = False,
    as_ascii: Annotated[bool, typer.Option("--ascii", help="Modbus ASCII.", rich_help_panel=MODBUS)] = False,
    as_json: JsonOption = False,
) -> None:
    """List the serial ports, or a link's NMEA sentences, or with --address or --value its registers."""
    modbus = address is not None or value is not None
    if link is None:
        if modbus:
            raise InputError("name the instrument's link, such as serial:/dev/ttyUSB0?baud=19200")
        _show_ports(as_json)
        return
    try:
        if not modbus:
            _show_sentences(_parsed(link, "baud=4800"), seconds, as_json)
            return
        if rtu and as_ascii:
            raise InputError("a line carries either RTU or ASCII; give one of --rtu and --ascii")
        framing = "ascii" if as_ascii else "rtu" if rtu else None
        device, tables = _modbus_unit(link, unit_id, framing), [table] if table else get_args(TableName)
        if value is None:
            _show_register(_read(device, tables, address or 0, 4), tables, address or 0, as_json)
        else:
            shown = _displayed(value)
            words = _read(device, tables, max((address or 0) - BEFORE_HINT, 0), count)
            _show_matches(words, shown, tolerance_pct, as_json)
    except (LinkError, NoReplyError) as error:
        raise ShaftlineError(str(error)) from None


def _parsed(link: str, usual_line: str = "baud=9600") -> Address:
    try:
        return parse_link(link, usual_line)
    except ValueError as error:
        raise InputError(str(error)) from None


def _show_ports(as_json: bool) -> None:
    ports = serial_ports()
    if as_json:
        print_json({"ports": [port._asdict() for port in ports]})
    elif ports:
        print_table("Serial ports", ["Link", "Now", "Adapter"], ports)
    else:
        console.print("This computer has no serial port. Plug the adapter in, and try again.")


def _show_sentences(address: Address, seconds: float, as_json: bool) -> None:
    if isinstance(address, SerialAddress):
        notices.print(f"Listening for {seconds:g} s at each baud rate, until one gives sentences.")
    survey = find_sentences(address, seconds)
    if not survey.legible:
        raise ShaftlineError(_why_nothing(survey))
    found = survey.address
    link = f"{found}?baud={found.baud}" if isinstance(found, SerialAddress) else str(found)
    if as_json:
        sentences = [
            {
                "sentence": name,
                "per_s": count / seconds,
                "readings": [reading._asdict() for reading in survey.readings[name].values()],
            }
            for name, count in sorted(survey.sentences.items())
        ]
        print_json({"link": link, "sentences": sentences, "faults": dict(survey.faults)})
        return
    rows = [
        (name, f"{count / seconds:.1f}", "\n".join(map(_told, survey.readings[name].values())) or "not used")
        for name, count in sorted(survey.sentences.items())
    ]
    if rows:
        print_table("Sentences", ["Sentence", "A second", "Fields"], rows)
    for fault, count in survey.faults.most_common():
        console.print(
            f"Left out: {count} with {fault}." if "checksum" in fault else f"Left out: {count}, {fault}."
        )
    console.print(f'link = "{link}"\nprotocol = "nmea"' + '\nchecksum = "optional"' * survey.unchecked)


def _told(reading: Reading) -> str:
    shown = f"{reading.value:.7g} {reading.unit}" if reading.value is not None else f"({reading.reason})"
    return f"{reading.field} {shown}"


def _why_nothing(survey: Survey) -> str:
    if not survey.byte_count:
        return (
            f"{survey.address} is silent; check the instrument's power and wiring, or listen longer with "
            "--seconds. A Modbus instrument speaks only when asked: give --address or --value"
        )
    if isinstance(survey.address, SerialAddress):
        return (
            f"bytes arrive on {survey.address}, but no NMEA at {', '.join(map(str, sorted(BAUDS)))} baud; "
            "wires A and B may be swapped, or it speaks another protocol"
        )
    return f"bytes arrive from {survey.address}, but no NMEA; check the serial server's line settings"


def _modbus_unit(link: str, unit_id: int, framing: str | None) -> Device:
    if not isinstance(_parsed(link), SerialAddress | TcpAddress):
        raise InputError("Modbus needs a serial: or a tcp:// link")
    keys = {"name": "probe", "link": link, "protocol": "modbus", "unit_id": unit_id}
    anything = {"any": {"address": 0, "type": "uint16", "unit": "1"}}
    try:
        return Device.model_validate(keys | {"fields": anything, "framing": framing})
    except ValueError:
        raise InputError("on RTU, --unit-id is from 1 to 247") from None


def _displayed(text: str) -> Decimal:
    try:
        number = Decimal(text.replace(",", ".").replace("−", "-"))
    except InvalidOperation:
        number = Decimal("nan")
    if not number.is_finite() or abs(number.adjusted()) > 30:
        raise InputError(f'--value "{text}" is not a number; give it as the display does, without its unit')
    if not number:
        raise InputError("every empty register matches 0; try again while the display shows another value")
    return number


def _read(device: Device, tables: Sequence[TableName], first: int, count: int) -> Words:
    if not (words := read_words(device, tables, first, count)):
        raise ShaftlineError(
            f"unit {device.unit_id} answers, but has no register from {first} to {first + count - 1}. "
            "Addresses count from 0: a manual's 40001 or 30001 is usually --address 0"
        )
    return words


def _show_register(words: Words, tables: Sequence[TableName], address: int, as_json: bool) -> None:
    found = [each for table in tables for each in interpretations(words, table, address)]
    if not found:
        raise ShaftlineError(f"there is no register {address}; the next is {min(at for _, at in words)}")
    if as_json:
        print_json({"values": [each._asdict() for each in found]})
        return
    for table in dict.fromkeys(each.table for each in found):
        cells = {(each.type, each.order): _number(each) for each in found if each.table == table}
        rows = [
            (kind, *(cells.get((kind, order), "–") for order in get_args(Order)))
            for kind in dict.fromkeys(kind for kind, _ in cells)
        ]
        wire = " ".join(word.hex().upper() for (own, _), word in words.items() if own == table)
        print_table(f"{table.capitalize()} register {address}: {wire}", ["Type", *get_args(Order)], rows)


def _number(found: Interpretation) -> str:
    return f"{found.value:.7g}" if found.type.startswith("float") else str(found.value)


def _show_matches(words: Words, shown: Decimal, tolerance_pct: float, as_json: bool) -> None:
    resolution = 10.0 ** int(shown.as_tuple().exponent)
    if not (found := matches(words, float(shown), resolution, tolerance_pct)[:MOST_MATCHES]):
        first, last = (pick(address for _, address in words) for pick in (min, max))
        raise ShaftlineError(
            f"no register from {first} to {last} gives {shown}; search elsewhere with --address and --count, "
            "or allow for a moving value with --tolerance-pct"
        )
    if as_json:
        print_json({"matches": [each._asdict() for each in found]})
        return
    rows = [
        (each.table, str(each.address), each.type, each.order, f"{each.scale:g}", f"{each.value:.7g}")
        for each in found
    ]
    print_table("Matches, the likeliest first", ["Table", "Address", "Type", "Order", "Scale", "Gives"], rows)
    console.print(f"Under [device.fields], with the display's unit:\n  {_as_field(found[0])}")
    if len(found) > 1:
        console.print("To tell them apart, probe again when the display shows a very different value.")


def _as_field(match: Interpretation) -> str:
    keys = (
        f'table = "{match.table}", address = {match.address}, type = "{match.type}", order = "{match.order}"'
    )
    scale = f", scale = {match.scale:g}" if match.scale != 1 else ""
    return f'name = {{ {keys}{scale}, unit = "..." }}'
