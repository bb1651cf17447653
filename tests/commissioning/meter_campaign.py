"""Finds the maps of made-up power meters, and judges each by what the drivers then read at other loads.

python -m tests.commissioning.meter_campaign [METERS]
"""

import sys
from collections import Counter

from shaftline.commissioning.finding.places import RegisterPlace, in_registers, in_sentences
from shaftline.commissioning.finding.power_meter import MeterLoad, MeterUnits, find_map
from shaftline.commissioning.typed_numbers import displayed
from shaftline.settings.shaft import Shaft
from shaftline_drivers.formats.modbus import unpack
from shaftline_drivers.nmea.decoder import NmeaDecoder
from shaftline_drivers.nmea.format import SentenceField
from shaftline_drivers.units import conversion
from tests.support.power_meters import MadeUpMeter

SNAPSHOTS = 10
FIRST_SEED = 2000
"""The finder's rules were worked out on lower ones."""
KINDS = {
    "registers": {},
    "registers with means, peaks, copies or a second shaft": {"lookalikes": True},
    "registers without the torque": {"absent": ("torque",)},
    "sentences": {},
    "sentences with means, peaks, copies or a second shaft": {"lookalikes": True},
    "sentences without the torque": {"absent": ("torque",)},
}


def shaft_of(meter):
    engine = {"type": "diesel", "rated_power_kw": meter.rated_kw, "rated_rpm": meter.rated_rpm}
    return Shaft.model_validate({"engine": engine})


def load_of(meter, knm, rpm, sentences=False):
    moments = [meter.values(knm, rpm, meter.noise) for _ in range(SNAPSHOTS)]
    if sentences:
        samples = in_sentences(b"".join(map(meter.sentences, moments)).split(), checksum_optional=False)
    else:
        samples = in_registers(map(meter.registers, moments))
    return MeterLoad(*map(displayed, meter.display(knm, rpm)), samples)


def read(meter, candidate, values, unit):
    place = candidate.place
    if isinstance(place, RegisterPlace):
        registers = meter.registers(values)
        raw = unpack(b"".join(registers[cell] for cell in sorted(place.cells)), place.type, place.order)
    else:
        decoder = NmeaDecoder({"it": SentenceField(**place._asdict(), unit="1")})
        (raw,) = [reading.value for reading in decoder.feed(0, meter.sentences(values))]
    return raw * candidate.scale * conversion(candidate.unit, unit)[0]


def error_pct(meter, found):
    """The largest beyond rounding, at other loads and with noise that tells a mean apart."""
    errors = []
    for share in (0.3, 0.75, 1.04):
        values = meter.values(meter.rated_knm * share**2, meter.rated_rpm * share, noise=0.01)
        for candidate, name, unit in ((found.torque, "torque", "kN·m"), (found.speed, "rpm", "rpm")):
            if candidate:
                miss = abs(read(meter, candidate, values, unit) - values[name]) - max(
                    candidate.step, meter.step(name)
                )
                errors.append(100 * miss / values[name])
    return max(errors)


def is_right(meter, found):
    return error_pct(meter, found) < 0.01


def outcome(kind, seed):
    meter = MadeUpMeter(seed, **KINDS[kind])
    loads = [load_of(meter, *load, kind.startswith("sentences")) for load in meter.loads()]
    finding = find_map(loads, MeterUnits(), shaft_of(meter))
    if finding.certainty == "confirmed":
        error = error_pct(meter, finding.maps[0])
        return "confirmed, right" if error < 0.01 else f"confirmed, WRONG by {error:.1f} %"
    if finding.certainty == "ambiguous":
        return (
            "a choice, with the right one"
            if any(is_right(meter, each) for each in finding.maps[:6])
            else "a choice, without it"
        )
    return finding.certainty


if __name__ == "__main__":
    seeds = range(FIRST_SEED, FIRST_SEED + (int(sys.argv[1]) if sys.argv[1:] else 200))
    for kind in KINDS:
        outcomes = {seed: outcome(kind, seed) for seed in seeds}
        wrong = [seed for seed, text in outcomes.items() if "WRONG" in text]
        print(f"{kind}: {dict(Counter(outcomes.values()).most_common())}; wrong: {wrong}", flush=True)
