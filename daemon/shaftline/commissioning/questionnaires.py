"""What set-up asks about the ship, her torque and her trial."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from shaftline.commissioning.channels import OfferedField, is_free, options_for
from shaftline.commissioning.questions import Ask, Topic, value_at
from shaftline.physics.fuel import CO2_T_PER_T
from shaftline.settings.load import TomlTable
from shaftline.settings.shaft import Gauge, Shaft, TorqueMeter
from shaftline.settings.trial import Accuracy

Step = Literal["ship", "torque", "trial"]

ENGINES = (
    ("diesel-two-stroke", "Two-stroke diesel"),
    ("diesel-turbo-cooled", "Four-stroke, turbocharged with air cooler"),
    ("diesel-turbo", "Four-stroke, turbocharged, no air cooler"),
    ("diesel", "Four-stroke, not turbocharged"),
    ("gas-turbine", "Gas turbine"),
)
USUAL_MODULUS = Shaft.model_fields["shear_modulus_gpa"].default


class Sheet(NamedTuple):
    """The topics that are saved together."""

    name: str
    title: str
    topics: Sequence[Topic]
    folded: bool = False
    """Another sheet for the same thing is in use."""


def sheets(step: Step, document: TomlTable, sources: Sequence[OfferedField]) -> list[Sheet]:
    tables = document.get("shaft")
    count = len(tables) if isinstance(tables, list) and tables else 1
    if step == "ship":
        shafts = [_engine(index, count, document) for index in range(count)]
        return [Sheet("ship", "", [_SHIP, *shafts, _FUEL, _HULL, _PROPELLER, _PRACTICE])]
    if step == "trial":
        return [Sheet("trial", "", [_trial(document), _ACCURACY])]
    return [sheet for index in range(count) for sheet in _torque(index, count, document, sources)]


def _constant(
    key: str, label: str, hint: str, limit: str, required: bool = False, default: str = ""
) -> list[Ask]:
    """`limit` is the unit of its largest error."""
    return [
        Ask(key, label, hint=hint, required=required, part="value", default=default),
        Ask(
            key,
            f"{label.partition(',')[0]}: largest error, {limit}",
            part="limit_pct" if limit == "%" else "limit",
        ),
    ]


def _default(table: type[Gauge | TorqueMeter | Accuracy], key: str) -> str:
    return f"{table.model_fields[key].default:g}"


_SHIP = Topic(
    "Ship",
    [
        Ask("ship.name", "Ship's name", "text", required=True),
        Ask("ship.beam_m", "Beam, m"),
        Ask(
            "ship.draught_m",
            "Usual mean draught, m",
            hint="With the beam, it tells when water is too shallow.",
        ),
    ],
)
_FUEL = Topic(
    "Fuel in use",
    [
        Ask("fuel.grade", "Grade", "text", options=tuple((name, name) for name in CO2_T_PER_T), free=True),
        Ask(
            "fuel.lcv_kj_kg",
            "Lower calorific value, kJ/kg",
            hint="From the bunker analysis: 42.7 MJ/kg is 42700.",
        ),
        Ask("fuel.density_15c_kg_m3", "Density at 15 °C, kg/m³", hint="Only for meters that count litres."),
        Ask(
            "fuel.metered_at_c",
            "Temperature at the meters, °C",
            hint="Only if they count litres and send none.",
        ),
    ],
)
_HULL = Topic(
    "Hull",
    [
        Ask("hull.length_m", "Waterline length, m", required=True),
        Ask("hull.block_coefficient", "Block coefficient", hint="From the stability booklet.", required=True),
        Ask("hull.windage_area_m2", "Area above water, from ahead, m²", required=True),
    ],
    "With these, a trial is corrected for wind and waves. They can be added later.",
    optional=True,
)
_PROPELLER = Topic(
    "Propeller",
    [
        Ask("propeller.diameter_m", "Propeller diameter, m", required=True),
        Ask("propeller.blades", "Blades", "whole", required=True),
        Ask("propeller.area_ratio", "Expanded area ratio", required=True),
        Ask(
            "propeller.pitch_ratio",
            "Pitch over diameter",
            hint="At 100 % pitch, if it is controllable.",
            required=True,
        ),
    ],
    "With these and the hull's, Shaftline can advise before the first trial. They can be added later.",
    optional=True,
)
_PRACTICE = Topic(
    "Practice on a simulated ship",
    [
        Ask("ship.simulated", "The instruments are simulated", "tick"),
        Ask(
            "acquisition.simulator_clock",
            "The simulator's clock",
            "text",
            "Its link makes a trial take minutes.",
        ),
    ],
    "Only for “shaftline demo --instruments”. All that is recorded is then marked as simulated.",
    optional=True,
)
_ACCURACY = Topic(
    "Accuracy of the other instruments",
    [
        Ask(f"accuracy.{key}", f"{label}: largest error, %", default=_default(Accuracy, key))
        for key, label in (
            ("speed_log_pct", "Speed log"),
            ("tachometer_pct", "Tachometer"),
            ("fuel_meter_pct", "Fuel meter"),
        )
    ],
    "From their data sheets. The figures in grey are guesses, which are used where you give none.",
)


def _engine(index: int, count: int, document: TomlTable) -> Topic:
    shaft = f"shaft.{index}"
    name = Ask(f"{shaft}.name", "Shaft's name", "text", "Such as port or starboard.", required=True)
    return Topic(
        "Engine and shaft" if count == 1 else f"Engine and shaft {index + 1}",
        [
            *([name] if count > 1 else []),
            Ask(f"{shaft}.engine.type", "Kind of engine", "text", required=True, options=ENGINES),
            Ask(
                f"{shaft}.engine.rated_power_kw",
                "Rated power, kW",
                hint="The maximum continuous rating.",
                required=True,
            ),
            Ask(f"{shaft}.engine.rated_rpm", "Rated engine speed, rpm", required=True),
            Ask(
                f"{shaft}.engine.barred_rpm",
                "Barred engine speeds, rpm",
                "ranges",
                "Such as 33-43, if it has any.",
            ),
            Ask(
                f"{shaft}.gear_ratio",
                "Gear ratio",
                hint="Engine rpm over shaft rpm: 1 for a direct drive.",
                required=not value_at(document, f"{shaft}.engine"),
                default="1" if value_at(document, f"{shaft}.engine") else "",
            ),
            Ask(
                f"{shaft}.transmission_efficiency",
                "Efficiency from engine to gauge",
                hint="From the gearbox's manual, such as 0.97.",
                part="value",
                default="1",
            ),
        ],
    )


def _trial(document: TomlTable) -> Topic:
    has_pitch = bool(value_at(document, "shaft.0.channels.pitch"))
    return Topic(
        "Range of the trial",
        [
            Ask("trial.rpm", "Lowest engine speed, rpm", part="low"),
            Ask("trial.rpm", "Highest engine speed, rpm", part="high"),
            Ask(
                "trial.pitch_pct",
                "Lowest pitch, %",
                part="low",
                hint="" if has_pitch else "Blank for a fixed pitch.",
            ),
            Ask("trial.pitch_pct", "Highest pitch, %", part="high"),
        ],
        "The settings that she is sailed at in service. Results and advice hold inside this range.",
    )


def _torque(index: int, count: int, document: TomlTable, sources: Sequence[OfferedField]) -> Iterator[Sheet]:
    """A sheet for each way of measuring it that an instrument offers. The one in use comes first."""
    shaft = f"shaft.{index}"
    ways = {"torque_bridge": ("Strain gauge", _gauge), "torque": ("Power meter", _meter)}
    for key in sorted(ways, key=lambda key: not value_at(document, f"{shaft}.channels.{key}")):
        title, topics = ways[key]
        if options := options_for(f"{shaft}.channels.{key}", document, sources):
            only = options[0][0] if len(options) == count == 1 else ""
            source = Ask(
                f"{shaft}.channels.{key}", "Comes from", "source", "", True, options, suggestion=only
            )
            sign = Ask(
                f"{shaft}.ahead_torque_sign",
                "When driving ahead, that signal is",
                "whole",
                options=(("1", "Positive"), ("-1", "Negative")),
                suggestion="1",
            )
            whose = f", {value_at(document, f'{shaft}.name')} shaft" if count > 1 else ""
            folded = not (is_free(document, source.key) or value_at(document, source.key))
            title = f"{title}{whose}{' (not in use)' if folded else ''}"
            yield Sheet(f"{shaft}.{key}", title, [Topic("Signal", [source, sign]), *topics(shaft)], folded)


def _modulus(shaft: str) -> list[Ask]:
    usual = f"{USUAL_MODULUS.value:g} ± {USUAL_MODULUS.limit_pct:g} %"
    hint = f"Only from a torsion test of this shaft. Otherwise it is {usual}."
    key = f"{shaft}.shear_modulus_gpa"
    value, limit = _constant(
        key, "The shaft's shear modulus, GPa", hint, "%", default=f"{USUAL_MODULUS.value:g}"
    )
    return [value, limit._replace(never_exact=True)]


def _gauge(shaft: str) -> list[Topic]:
    gauge = f"{shaft}.gauge"
    diameter_hint = "By micrometer, at the gauge. 1 % of error here is 3 % of power."
    return [
        Topic(
            "Shaft and gauge",
            [
                *_constant(
                    f"{shaft}.outer_diameter_mm", "Outer diameter, mm", diameter_hint, "mm", required=True
                ),
                *_constant(f"{shaft}.inner_diameter_mm", "Bore, mm", "Blank for a solid shaft.", "mm"),
                *_constant(f"{gauge}.factor", "Gauge factor", "From the gauges' packet.", "%", required=True),
                *_modulus(shaft),
                Ask(
                    f"{gauge}.amplifier_limit_pct",
                    "Amplifier: largest error, %",
                    default=_default(Gauge, "amplifier_limit_pct"),
                ),
            ],
            "No check can find a constant that is a few per cent wrong, so read each one twice.",
        ),
        Topic(
            "Shunt check",
            [
                *_constant(
                    f"{gauge}.resistance_ohm",
                    "Gauge resistance, Ω",
                    "One arm, such as 350.",
                    "%",
                    required=True,
                ),
                *_constant(f"{gauge}.shunt_ohm", "Shunt resistor, Ω", "", "%", required=True),
            ],
            "If the amplifier has a calibration resistor, these let you check its span.",
            optional=True,
        ),
    ]


def _meter(shaft: str) -> list[Topic]:
    meter = f"{shaft}.torque_meter"
    return [
        Topic(
            "Which shear modulus does the meter assume?",
            [
                Ask(
                    f"{meter}.assumed_modulus_gpa",
                    "Modulus set in the meter, GPa",
                    hint="82,400 N/mm² is 82.4. Leave it blank if you cannot find out.",
                ),
                *_modulus(shaft),
            ],
            "A meter measures twist, and multiplies it by a shear modulus that was set when it was fitted. "
            "Look in its menus or its calibration sheet. Sea trials commonly take 82.4 GPa and gauge makers "
            "79.5, which is 3.6 % of torque and power apart. Shaftline converts the meter's torque to the "
            "shaft's modulus; to keep the meter's own figures, give the same in both.",
        ),
        Topic(
            "Accuracy",
            [
                Ask(
                    f"{meter}.limit_pct",
                    "The meter's largest error, %",
                    hint="From its data sheet. If its modulus is blank above, add the doubt about that.",
                    default=_default(TorqueMeter, "limit_pct"),
                )
            ],
        ),
    ]
