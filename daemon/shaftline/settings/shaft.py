"""A shaft line: its steel, its gauges and its channels."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from shaftline.physics.torque import ShaftSection, shaft_power_kw, torque_from_strain, torsion_strain
from shaftline.settings.base import (
    Constant,
    Name,
    NonNegative,
    Number,
    Positive,
    Sources,
    StrictModel,
    between,
    relative_u,
)
from shaftline.settings.engine import Engine
from shaftline.settings.vibration import Vibration

GaugeFactor = Annotated[Constant, between(0.5, 200)]
BridgeZero = Annotated[Constant, between(-20, 20)]
ZERO = Constant(value=0)


class Gauge(StrictModel):
    """A full torsion bridge at 45° and its amplifier."""

    factor: GaugeFactor
    """The gauge factor K, from the gauges' packet."""
    resistance_ohm: Annotated[Constant, between(50, 10_000)] | None = None
    """One arm of the bridge. Needed for a shunt check."""
    shunt_ohm: Annotated[Constant, between(1_000, 1e8)] | None = None
    """The calibration resistor. Needed for a shunt check."""
    amplifier_limit_pct: NonNegative = 0.5
    """The amplifier's largest error."""
    zero_mv_v: BridgeZero = ZERO
    """The output at no torque; its uncertainty is the zero drift. `calibrate zero` overrides it."""


class ThrustGauge(StrictModel):
    """A Poisson full bridge along the shaft."""

    factor: GaugeFactor
    """The gauge factor K."""
    zero_mv_v: BridgeZero = ZERO
    """The output at no thrust."""
    ahead_sign: Literal[1, -1] = 1
    """The sign of the output under ahead thrust."""


class TorqueMeter(StrictModel):
    """A meter that gives torque itself."""

    limit_pct: NonNegative = 2.0
    """Its largest error: with that of its shear modulus, unless that is given. The default is a guess."""
    assumed_modulus_gpa: Annotated[Number, Field(ge=10, le=200)] | None = None
    """The shear modulus that it is set to. Its torque is converted to the shaft's `shear_modulus_gpa`."""
    zero_knm: Constant = ZERO
    """Its reading at no torque; its uncertainty is the zero drift. `calibrate zero` overrides it."""


class ShaftChannels(StrictModel):
    """Where this shaft's values come from: a `"device.field"`, or a list of them in order of preference."""

    torque_bridge: Sources = ()
    """The torsion bridge, in mV/V."""
    torque: Sources = ()
    """Torque from a meter, in place of `torque_bridge`."""
    thrust_bridge: Sources = ()
    """The thrust bridge, in mV/V."""
    thrust: Sources = ()
    """Thrust from a meter, in place of `thrust_bridge`."""
    engine_speed: Sources = ()
    """Engine rpm."""
    shaft_speed: Sources = ()
    """Shaft rpm, in place of `engine_speed`."""
    pitch: Sources = ()
    """Propeller pitch, in per cent of its greatest. Leave it out for a fixed pitch."""
    fuel_supply: Sources = ()
    """Flow to the engine, as mass or as volume."""
    fuel_return: Sources = ()
    """Flow back from the engine."""
    fuel_supply_temperature: Sources = ()
    """At a volume meter in the supply."""
    fuel_return_temperature: Sources = ()
    """At a volume meter in the return."""
    fuel_supply_density: Sources = ()
    """Measured at the supply meter. It takes the place of the grade's density and the temperature."""
    fuel_return_density: Sources = ()
    """The same at the return meter."""
    generator_power: Sources = ()
    """Electrical power of a shaft generator driven ahead of the torque gauge. Negative as a motor."""

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        rivals = [("torque_bridge", "torque"), ("thrust_bridge", "thrust"), ("engine_speed", "shaft_speed")]
        for first, second in rivals:
            if getattr(self, first) and getattr(self, second):
                raise ValueError(f"give {first} or {second}, not both")
        if self.fuel_return and not self.fuel_supply:
            raise ValueError("fuel_return needs fuel_supply")
        return self


class Shaft(StrictModel):
    """One shaft line. Give one table for each."""

    name: Name = "main"
    """Names it in frames, reports and InfluxDB."""
    gear_ratio: Positive = 1
    """Engine rpm over shaft rpm."""
    transmission_efficiency: Annotated[Constant, between(0.5, 1)] = Constant(value=1)
    """From the engine's flange to the gauge."""
    generator_efficiency: Annotated[Constant, between(0.5, 1)] = Constant(value=0.95, limit=0.02)
    """Of the shaft generator, with its gear and converter. State it: the default is a guess."""
    generator_power_kw: Annotated[Constant, between(-50_000, 50_000)] | None = None
    """The usual electrical load of a shaft generator that has no meter. It counts while the engine turns."""
    outer_diameter_mm: Annotated[Constant, between(10, 2000)] | None = None
    """At the gauge. Needed with a bridge."""
    inner_diameter_mm: Annotated[Constant, between(0, 2000)] = ZERO
    """The bore of a hollow shaft."""
    shear_modulus_gpa: Annotated[Constant, between(10, 200)] = Constant(
        value=82.4, limit_pct=3.45, distribution="normal"
    )
    """The default is for shaft steel without a certificate."""
    poisson_ratio: Annotated[Constant, between(0.1, 0.5)] = Constant(value=0.3)
    """Used for thrust only."""
    ahead_torque_sign: Literal[1, -1] = 1
    """The sign of the torque signal when driving ahead: often -1 on a left-handed shaft."""
    speed_signal: Literal["signed", "reversed", "unsigned"] | None = None
    """`signed` is positive ahead, `reversed` negative ahead, and `unsigned` the same both ways, which makes
    power positive unless no fuel burns. By default `unsigned` for a field that has no sign, and otherwise
    `signed`."""
    gauge: Gauge | None = None
    thrust_gauge: ThrustGauge | None = None
    torque_meter: TorqueMeter = TorqueMeter()
    vibration: Vibration | None = None
    engine: Engine
    channels: ShaftChannels = ShaftChannels()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        outer, channels = self.outer_diameter_mm, self.channels
        if channels.torque_bridge and not self.gauge:
            raise ValueError("torque_bridge needs a [shaft.gauge] table")
        if channels.thrust_bridge and not self.thrust_gauge:
            raise ValueError("thrust_bridge needs a [shaft.thrust_gauge] table")
        if channels.generator_power and self.generator_power_kw:
            raise ValueError("give the channel generator_power or a constant generator_power_kw, not both")
        if (self.gauge or self.thrust_gauge) and not outer:
            raise ValueError("a gauge needs the shaft's outer_diameter_mm")
        if self.vibration and not (outer and (channels.torque or channels.torque_bridge)):
            raise ValueError("[shaft.vibration] needs the shaft's outer_diameter_mm, and a torque channel")
        if outer and self.inner_diameter_mm.value >= outer.value:
            raise ValueError("inner_diameter_mm must be less than outer_diameter_mm")
        return self

    @property
    def has_generator(self) -> bool:
        """Whether a shaft generator's load is metered or stated."""
        return bool(self.channels.generator_power or self.generator_power_kw)

    def generator_drive_kw(self, electrical_kw: float) -> float:
        """The engine power that this electrical load takes. Negative for a motor, which adds power."""
        efficiency = self.generator_efficiency.value
        return electrical_kw / efficiency if electrical_kw > 0 else electrical_kw * efficiency

    def engine_power_kw(self, shaft_kw: float, electrical_kw: float = 0.0) -> float:
        """P_engine = P_shaft / η_transmission + P_electrical / η_generator, all in kW.

        Where power flows towards the engine (windmilling, or a motor), its efficiency multiplies instead.
        """
        efficiency = self.transmission_efficiency.value
        propulsion_kw = shaft_kw / efficiency if shaft_kw > 0 else shaft_kw * efficiency
        return propulsion_kw + self.generator_drive_kw(electrical_kw)

    def shaft_power_kw(self, engine_kw: float, electrical_kw: float = 0.0) -> float:
        """The inverse of `engine_power_kw`: what reaches the gauge once the generator has had its share."""
        efficiency = self.transmission_efficiency.value
        propulsion_kw = engine_kw - self.generator_drive_kw(electrical_kw)
        return propulsion_kw * efficiency if propulsion_kw > 0 else propulsion_kw / efficiency

    @property
    def torque_gauge(self) -> Gauge | None:
        """The bridge that torque comes from; None where it comes from a meter."""
        return None if self.channels.torque else self.gauge

    @property
    def section(self) -> ShaftSection:
        assert self.outer_diameter_mm, "only a gauged shaft has a section"
        return ShaftSection(
            self.outer_diameter_mm.value / 1000,
            self.inner_diameter_mm.value / 1000,
            self.shear_modulus_gpa.value * 1e9,
            self.poisson_ratio.value,
        )

    @property
    def rated_torque_knm(self) -> float:
        return self.engine.rated_power_kw / shaft_power_kw(1, self.engine.rated_rpm / self.gear_ratio)

    @property
    def lacks_zero(self) -> bool:
        """No gauge is balanced as it is glued on, so one with no stated zero can be far out."""
        return bool(self.torque_gauge and self.torque_gauge.zero_mv_v == ZERO)

    @property
    def torque_zero(self) -> Constant:
        """In the unit of the torque signal: mV/V or kN·m."""
        return self.torque_gauge.zero_mv_v if self.torque_gauge else self.torque_meter.zero_knm

    @property
    def torque_scale(self) -> float:
        """kN·m of ahead torque for one unit of the zeroed signal."""
        if not (gauge := self.torque_gauge):
            assumed = self.torque_meter.assumed_modulus_gpa
            return self.ahead_torque_sign * (self.shear_modulus_gpa.value / assumed if assumed else 1)
        strain = torsion_strain(self.ahead_torque_sign, gauge.factor.value)
        return torque_from_strain(strain, self.section) / 1000

    @property
    def torque_scale_u(self) -> float:
        """The relative standard uncertainty of that scale: the budget's sum, without importing GTC."""
        if not (gauge := self.torque_gauge):
            meter, modulus = self.torque_meter, self.shear_modulus_gpa
            return math.hypot(
                relative_u(meter.limit_pct), modulus.u / modulus.value if meter.assumed_modulus_gpa else 0
            )
        assert self.outer_diameter_mm
        per_outer_m, per_inner_m = self.section.diameter_sensitivities
        terms = [
            self.shear_modulus_gpa.u / self.shear_modulus_gpa.value,
            per_outer_m * self.outer_diameter_mm.u / 1000,
            per_inner_m * self.inner_diameter_mm.u / 1000,
            gauge.factor.u / gauge.factor.value,
            relative_u(gauge.amplifier_limit_pct),
        ]
        if (arm := gauge.resistance_ohm) and (shunt := gauge.shunt_ohm):
            share = shunt.value / (arm.value + shunt.value)
            terms += [share * arm.u / arm.value, share * shunt.u / shunt.value]
        return math.hypot(*terms)

    def with_torque_zero(self, zero: Constant) -> Self:
        if gauge := self.torque_gauge:
            return self.model_copy(update={"gauge": gauge.model_copy(update={"zero_mv_v": zero})})
        return self.model_copy(
            update={"torque_meter": self.torque_meter.model_copy(update={"zero_knm": zero})}
        )
