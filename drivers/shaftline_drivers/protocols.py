"""The decoder for a device."""

from shaftline_drivers.binary.decoder import BinaryDecoder
from shaftline_drivers.decoder import Decoder, LineDecoder
from shaftline_drivers.device import Device
from shaftline_drivers.modbus.decoder import ModbusDecoder
from shaftline_drivers.modbus.image import ImageDecoder
from shaftline_drivers.modbus.overhearing import OverhearingDecoder
from shaftline_drivers.nmea.decoder import NmeaDecoder
from shaftline_drivers.nmea.format import SentenceField
from shaftline_drivers.text.decoder import TextDecoder


def decoder_for(device: Device, *, datagrams: bool = False) -> Decoder:
    """With `datagrams`, a line ends where the bytes given at one time do."""
    if device.frame:
        return BinaryDecoder(device, device.frame)
    if device.protocol == "modbus":
        if device.server:
            return ImageDecoder(device)
        return ModbusDecoder(device) if device.polled else OverhearingDecoder(device)
    return line_decoder_for(device, datagrams=datagrams)


def line_decoder_for(device: Device, *, datagrams: bool = False, one_talker: bool = True) -> LineDecoder:
    if device.protocol == "text":
        return TextDecoder(device, datagrams)
    return NmeaDecoder(
        device.fields_as(SentenceField),
        checksum_optional=device.checksum == "optional",
        talkers=device.talkers,
        one_talker=one_talker,
        datagrams=datagrams,
    )
