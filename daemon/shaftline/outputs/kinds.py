"""The kinds of output. A new one is a module with a `Destination`, and a line here."""

from collections.abc import Callable
from contextlib import closing
from typing import Any

from shaftline.outputs.destination import Destination
from shaftline.outputs.influx import InfluxDestination
from shaftline.outputs.modbus import ModbusDestination
from shaftline.outputs.mqtt import MqttDestination
from shaftline.records import Health
from shaftline.settings.root import Ship
from shaftline.settings.storage import Influx, Output
from shaftline.settings.values_out import ModbusOutput, MqttOutput

DESTINATIONS: dict[type[Output], Callable[[Any, Ship], Destination]] = {
    Influx: InfluxDestination,
    ModbusOutput: ModbusDestination,
    MqttOutput: MqttDestination,
}
"""For each table of the configuration, what is made from it."""


def destination_for(output: Output, ship: Ship) -> Destination:
    return DESTINATIONS[type(output)](output, ship)


def check_output(output: Output, ship: Ship) -> Health:
    with closing(destination_for(output, ship)) as destination:
        return destination.check()
