"""The whole configuration file."""

from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from shaftline.errors import InputError, NotFoundError
from shaftline.physics.carbon_intensity import BY_GROSS_TONNAGE, ShipType
from shaftline.quantities import CONSUMERS
from shaftline.settings.base import Name, Number, Positive, Sources, StrictModel
from shaftline.settings.carbon import Carbon
from shaftline.settings.fuel import Fuel
from shaftline.settings.load_up import LoadUp
from shaftline.settings.model import Hull, Propeller
from shaftline.settings.monitoring import Alarms, Service
from shaftline.settings.shaft import Shaft
from shaftline.settings.signals import SOUNDINGS
from shaftline.settings.speed_trial import SpeedTrialSettings
from shaftline.settings.storage import Influx, Output, Storage
from shaftline.settings.trial import Accuracy, TrialSettings
from shaftline.settings.values_out import ModbusOutput, MqttOutput
from shaftline.settings.web import Web, is_loopback
from shaftline.text import spelt_as
from shaftline_drivers.device import Device
from shaftline_drivers.links.address import TcpAddress, parse_link


class Ship(StrictModel):
    """The ship itself."""

    name: Name
    """Names it in reports, and is its `ship` tag in InfluxDB."""
    simulated: bool = False
    """Marks all its data as simulated. A journal holds one kind only."""
    beam_m: Positive | None = None
    """For the least depth of a valid trial or block."""
    draught_m: Positive | None = None
    """The usual mean draught, used where none is measured or recorded."""
    type: ShipType | None = None
    """As the IMO's carbon rating divides ships."""
    imo_number: Annotated[int, Field(ge=1_000_000, le=9_999_999)] | None = None
    """For printed records."""
    deadweight_t: Positive | None = None
    """At the summer load line."""
    gross_tonnage: Positive | None = None
    """The capacity of ro-ro, vehicle and passenger ships in the carbon rating."""

    @property
    def capacity(self) -> float | None:
        """As the carbon rating takes it."""
        return self.gross_tonnage if self.type in BY_GROSS_TONNAGE else self.deadweight_t


def _on_loopback(link: str) -> str:
    if not (isinstance(address := parse_link(link), TcpAddress) and is_loopback(address.host)):
        raise ValueError('give the link that the demo prints for its clock, such as "tcp://127.0.0.1:40123"')
    return link


class Acquisition(StrictModel):
    """How readings become frames."""

    frame_hz: Annotated[Number, Field(ge=0.1, le=10)] = 1
    """Frames a second."""
    stale_s: Positive = 3
    """A reading older than this, or than three of its usual intervals if that is longer, is missing."""
    stuck_s: Positive = 30
    """A value that stays exactly the same for this long while the plant moves is stuck."""
    capture: bool = False
    """Keep the raw bytes of each link in `capture/` beside the journal, for `replay`."""
    capture_mb: Positive = 50
    """The most that is kept for one link."""
    simulator_clock: Annotated[str, AfterValidator(_on_loopback)] | None = None
    """To practise: the `clock` link of `demo --instruments`. The daemon then keeps her quick time."""


class Channels(StrictModel):
    """Where the ship's values come from: a `"device.field"`, or a list of them in order of preference."""

    stw: Sources = ()
    """Speed through water."""
    sog: Sources = ()
    """Speed over ground."""
    ordered_speed: Sources = ()
    """The speed that the bridge has ordered."""
    heading: Sources = ()
    """True heading."""
    course: Sources = ()
    """Course over ground."""
    rate_of_turn: Sources = ()
    """Rate of turn."""
    rudder: Sources = ()
    """Rudder angle."""
    depth: Sources = ()
    """Depth of water. The transducer's offset, or else the draught, is added where it is known."""
    draught: Sources = ()
    """Mean draught."""
    trim: Sources = ()
    """Draught aft less draught forward."""
    latitude: Sources = ()
    """Latitude."""
    longitude: Sources = ()
    """Longitude."""
    wind_speed: Sources = ()
    """Relative wind speed."""
    wind_angle: Sources = ()
    """Relative wind angle from the bow."""
    true_wind_speed: Sources = ()
    """True wind speed. Without it, it follows from the relative wind."""
    true_wind_direction: Sources = ()
    """Where the true wind comes from, in degrees from north."""
    wave_height: Sources = ()
    """Significant height of the wind sea, or of all waves if swell has no channel."""
    wave_period: Sources = ()
    """Period of those waves."""
    wave_direction: Sources = ()
    """Where those waves come from, in degrees from north."""
    swell_height: Sources = ()
    """Significant height of the swell."""
    swell_period: Sources = ()
    """Period of the swell."""
    swell_direction: Sources = ()
    """Where the swell comes from, in degrees from north."""
    air_temperature: Sources = ()
    """At the engine's air inlet."""
    air_pressure: Sources = ()
    """At the engine's air inlet."""
    air_humidity: Sources = ()
    """Relative humidity."""
    water_temperature: Sources = ()
    """Sea temperature."""
    coolant_temperature: Sources = ()
    """Charge air coolant, which the reduction of a cooled or two-stroke diesel needs."""
    auxiliary_fuel: Sources = ()
    """Fuel flow to all auxiliary engines together, as mass or volume."""
    auxiliary_fuel_return: Sources = ()
    """What returns of it."""
    boiler_fuel: Sources = ()
    """Fuel flow to the boilers."""
    boiler_fuel_return: Sources = ()
    """What returns of it."""
    other_fuel: Sources = ()
    """Fuel flow to other consumers, such as an incinerator or an inert gas generator."""
    other_fuel_return: Sources = ()
    """What returns of it."""


class Settings(StrictModel):
    ship: Ship
    storage: Storage = Field(default_factory=dict, validate_default=True)
    web: Web = Web()
    acquisition: Acquisition = Acquisition()
    devices: tuple[Device, ...] = Field((), alias="device")
    channels: Channels = Channels()
    shafts: tuple[Shaft, ...] = Field((), alias="shaft")
    fuel: Fuel = Fuel()
    accuracy: Accuracy = Accuracy()
    trial: TrialSettings = TrialSettings()
    speed_trial: SpeedTrialSettings | None = None
    hull: Hull | None = None
    propeller: Propeller | None = None
    load_up: LoadUp = LoadUp()
    alarms: Alarms = Alarms()
    service: Service = Service()
    carbon: Carbon | None = None
    databases: tuple[Influx, ...] = Field((), alias="influxdb")
    modbus_servers: tuple[ModbusOutput, ...] = Field((), alias="modbus_server")
    brokers: tuple[MqttOutput, ...] = Field((), alias="mqtt")

    @model_validator(mode="after")
    def _outputs_can_work(self) -> Self:
        names = [output.name for output in self.outputs]
        if twice := [
            each.name for each in (*self.modbus_servers, *self.brokers) if names.count(each.name) > 1
        ]:
            raise ValueError(f'two outputs are named "{twice[0]}"')
        for server in self.modbus_servers:
            if server.stale_s <= (least_s := 1 / self.acquisition.frame_hz + server.interval_s):
                raise ValueError(f"modbus_server: stale_s must be above the {least_s:g} s between frames")
        return self

    @model_validator(mode="after")
    def _carbon_has_its_particulars(self) -> Self:
        if self.carbon and not (self.ship.type and self.ship.capacity):
            size = "gross_tonnage" if self.ship.type in BY_GROSS_TONNAGE else "deadweight_t"
            raise ValueError(f"[carbon] needs type and {size} under [ship]")
        return self

    @model_validator(mode="after")
    def _consumers_meters_are_whole(self) -> Self:
        for line in (f"{consumer}_fuel" for consumer in CONSUMERS):
            if getattr(self.channels, f"{line}_return") and not getattr(self.channels, line):
                raise ValueError(f"channels: {line}_return needs {line}")
        return self

    @model_validator(mode="after")
    def _real_time_for_a_real_ship(self) -> Self:
        if self.acquisition.simulator_clock and not self.ship.simulated:
            raise ValueError("simulator_clock is only for a ship with simulated = true")
        return self

    @property
    def outputs(self) -> list[Output]:
        """The tables of every kind of output."""
        lists = (value for _, value in self if isinstance(value, tuple))
        return [table for tables in lists for table in tables if isinstance(table, Output)]

    def shaft(self, name: str | None = None) -> Shaft:
        """The shaft of that name, or the first."""
        if not self.shafts:
            raise InputError("the configuration has no [[shaft]] table")
        names = [shaft.name for shaft in self.shafts]
        wanted = name if name is None or name in names else spelt_as(name, names)
        for shaft in self.shafts:
            if wanted in (None, shaft.name):
                return shaft
        known = ", ".join(f'"{shaft.name}"' for shaft in self.shafts)
        raise NotFoundError(f'there is no shaft "{name}"; the configuration has {known}')

    def locate(self, source: str) -> tuple[Device, str]:
        """The device and the field that a channel's source names."""
        devices = {device.name: device for device in self.devices}
        name, field = split_source(source, devices)
        return devices[name], field

    def wired_fields(self) -> dict[str, set[str]]:
        """By device, the fields that feed a channel."""
        wired: dict[str, set[str]] = {}
        for channels in (self.channels, *(shaft.channels for shaft in self.shafts)):
            for device, field in (self.locate(source) for _, sources in channels for source in sources):
                wired.setdefault(device.name, set()).add(field)
                if offset := SOUNDINGS.get(field):
                    wired[device.name].add(offset)
        return wired


def split_source(source: str, device_names: Iterable[str]) -> tuple[str, str]:
    """Both a device's name and a field's can hold a point, so the longest name that fits is taken."""
    fitting = [name for name in device_names if source.startswith(f"{name}.")]
    name = max(fitting, key=len, default=source.partition(".")[0])
    return name, source[len(name) + 1 :]
