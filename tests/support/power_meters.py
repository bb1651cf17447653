"""Made-up shaft power meters. No maker's map is copied here, and nothing is shared with the finder."""

import math
import random
import struct
from dataclasses import dataclass

from tests.support.instruments import sentence

RATED = ((49, 250), (222, 125), (1150, 91), (7.5, 720), (310, 170), (2600, 78), (98, 105))
"""kN·m and rpm."""
FORMATS = {"float32": ">f", "float64": ">d", "int32": ">i", "int16": ">h", "uint16": ">H"}
LARGEST = {"int16": 32767, "uint16": 65535, "int32": 2e7, "bcd32": 2e7}
DECOYS = (
    *("rated torque", "rated rpm", "rated power", "ordered rpm", "torque %", "power %", "thrust", "strain"),
    *("energy", "turns", "temperature", "spare", "spare", "status", "noise", "fuel"),
)
LOOKALIKES = ("mean torque", "peak torque", "torque copy", "mean power", "other shaft")


def on_the_wire(value, kind, order):
    if kind == "bcd32":
        data = bytes.fromhex(f"{abs(round(value)) % 10**8:08}")
    elif kind.startswith("float"):
        data = struct.pack(FORMATS[kind], value)
    else:
        size = struct.calcsize(FORMATS[kind])
        data = (round(value) % 256**size).to_bytes(size)
    words = [data[at : at + 2] for at in range(0, len(data), 2)]
    words = words[::-1] if order in ("CDAB", "DCBA") else words
    return [word[::-1] for word in words] if order in ("BADC", "DCBA") else words


@dataclass
class Slot:
    name: str
    kind: str
    per_unit: float = 1
    decimals: int | None = None


class MadeUpMeter:
    """Its map, noise and habits are drawn from `seed`. `absent` names numbers that it does not send."""

    def __init__(self, seed, lookalikes=False, absent=()):
        self.dice = dice = random.Random(seed)
        self.rated_knm, self.rated_rpm = dice.choice(RATED)
        self.rated_kw = self.rated_knm * self.rated_rpm * math.pi / 30
        self.order = dice.choice(("ABCD", "ABCD", "CDAB", "CDAB", "BADC", "DCBA"))
        self.table, self.first = dice.choice(("holding", "input")), dice.choice((0, 0, 1, 10, 31))
        self.noise = dice.choice((0, 0.001, 0.003, 0.01, 0.03))
        self.power_noise = dice.choice((0, 0, 0.003))
        """Where the power is filtered apart from the torque and rpm."""
        self.hand = dice.choice((1, 1, 1, -1))
        self._family = dice.choice(("float32", "float32", "int32", "16", "mixed", "float64", "bcd32"))
        self._rounds = dice.random() < 0.3
        self._constants = {name: dice.uniform(0.3, 30) for name in ("thrust", "strain", "fuel")}
        self._ticks = dice.randrange(10**6)

        names = ["torque", "rpm", "power"]
        others = [*dice.sample(DECOYS, dice.randint(3, 12)), *dice.sample(LOOKALIKES, 2 * lookalikes)]
        if "other shaft" in others:
            others.remove("other shaft")
            others += ["other torque", "other rpm", "other power"]
        at = dice.randint(0, len(others))
        names = [*others[:at], *names, *others[at:]]
        if dice.random() < 0.4:
            dice.shuffle(names)
        self._other = dice.uniform(0.98, 1.02)
        full = self.values(self.rated_knm, self.rated_rpm)
        self.slots = [self._slot(name, abs(full[name])) for name in names if name not in absent]

    def _slot(self, name, full):
        dice, kind = self.dice, self._family
        kind = {"16": dice.choice(("int16", "uint16")), "mixed": dice.choice(list(FORMATS))}.get(kind, kind)
        unit = 1 / 9.80665 if name == "torque" and dice.random() < 0.15 else 1
        if name in ("spare", "status", "noise"):
            return Slot(name, "uint16")
        if kind.startswith("float"):
            unit *= 1000 if name in ("torque", "power") and dice.random() < 0.2 else 1
            return Slot(name, kind, unit, 3 - math.floor(math.log10(full * unit)) if self._rounds else None)
        decade = math.floor(math.log10(LARGEST[kind] / (1.2 * full * unit)))
        return Slot(name, kind, unit * 10.0 ** (decade - (dice.randint(0, 3) if "32" in kind else 0)))

    def values(self, knm, rpm, noise=0.0):
        """One moment at this load."""
        gauss = self.dice.gauss
        torque, speed = knm * (1 + gauss(0, noise)), rpm * (1 + gauss(0, noise / 5))
        power = torque * speed * math.pi / 30 * (1 + gauss(0, self.power_noise if noise else 0))
        other = knm * self._other * (1 + gauss(0, noise)), rpm * (1 + gauss(0, noise / 5))
        self._ticks += 1
        return {
            "torque": torque,
            "rpm": speed,
            "power": power,
            "rated torque": self.rated_knm,
            "rated rpm": self.rated_rpm,
            "rated power": self.rated_kw,
            "ordered rpm": 10 * round(rpm / 10),
            "torque %": 100 * torque / self.rated_knm,
            "power %": 100 * power / self.rated_kw,
            "thrust": self._constants["thrust"] * torque * (1 + gauss(0, noise)),
            "strain": self._constants["strain"] * torque,
            "fuel": self._constants["fuel"] * power / 100,
            "energy": self._ticks,
            "turns": 3 * self._ticks,
            "temperature": 31.4 + knm / self.rated_knm,
            "spare": 0,
            "status": 1,
            "noise": self.dice.randrange(1, 65536),
            "mean torque": knm * (1 + gauss(0, noise / 10)),
            "peak torque": knm * (1.004 + 2 * noise),
            "torque copy": torque,
            "mean power": knm * rpm * math.pi / 30,
            "other torque": other[0],
            "other rpm": other[1],
            "other power": other[0] * other[1] * math.pi / 30,
        }

    def step(self, name):
        """What it rounds that number to."""
        steps = [
            10.0 ** -(slot.decimals or 0) / slot.per_unit
            for slot in self.slots
            if slot.name == name and slot.decimals is not None
        ]
        return max(steps, default=0)

    def _raw(self, slot, values):
        signed = slot.name in ("torque", "rpm") and slot.kind not in ("uint16", "bcd32")
        raw = values[slot.name] * slot.per_unit * (self.hand if signed else 1)
        return raw if slot.decimals is None else round(raw, slot.decimals)

    def registers(self, values):
        words = [
            word
            for slot in self.slots
            for word in on_the_wire(self._raw(slot, values), slot.kind, self.order)
        ]
        return {(self.table, address): word for address, word in enumerate(words, self.first)}

    def sentences(self, values):
        """One sentence, or the numbers shared between two subtypes."""
        texts = [
            f"{self._raw(slot, values):.{3 if slot.kind.startswith('float') else 0}f}" for slot in self.slots
        ]
        if self.first:
            return sentence(f"PXSP,{','.join(texts)},A")
        return sentence(f"PXSP,ONE,{','.join(texts[::2])}") + sentence(f"PXSP,TWO,{','.join(texts[1::2])},A")

    def display(self, knm, rpm):
        """As typed some seconds earlier, from an averaged display of three or four digits."""
        knm, rpm = knm * (1 + self.dice.gauss(0, 0.005)), rpm * (1 + self.dice.gauss(0, 0.001))
        return f"{knm:.{0 if knm > 100 else 1}f}", f"{rpm:.1f}", f"{knm * rpm * math.pi / 30:.0f}"

    def loads(self):
        """Two on the propeller curve."""
        shares = self.dice.uniform(0.8, 1), self.dice.uniform(0.5, 0.7)
        return [(self.rated_knm * share**2, self.rated_rpm * share) for share in shares]
