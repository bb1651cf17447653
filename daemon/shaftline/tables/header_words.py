"""The words of a header, each reduced to one standard word: "M/E Revs" and "mainRPM" are both `main rpm`."""

import re
from functools import lru_cache

from shaftline.tables.unit_names import words

_SYNONYMS = {
    "main": "me mains propulsion",
    "engine": "eng engines",
    "shaft": "propeller prop screw cpp tailshaft",
    "rpm": "revs revolutions revolution rotation rotational",
    "power": "pwr horsepower output",
    "brake": "effective",
    "torque": "trq",
    "pto": "sg",
    "generator": "gen gens generators genset alternator",
    "auxiliary": "aux auxy auxiliaries ae dg ge dgs aes",
    "boiler": "boil blr boilers ab",
    "other": "others inc incin incinerator igg igs ig heating",
    "fuel": "fo foc fuels",
    "consumption": "cons consumed consump consum consumptions burnt burned used usage",
    "flow": "flowmeter rate",
    "sfoc": "sfc bsfc",
    "speed": "spd velocity",
    "stw": "lw",
    "log": "doppler logged",
    "sog": "vg",
    "ground": "gps gnss dgps observed obs og vtg",
    "ordered": "instructed order",
    "distance": "dist miles mileage",
    "heading": "hdg gyro",
    "course": "crs",
    "draught": "draft drafts draughts drft",
    "fore": "fwd forward for bow",
    "aft": "after stern",
    "mid": "midship midships middle amidships",
    "latitude": "lat",
    "longitude": "lon long lng",
    "wind": "winds anemometer",
    "relative": "rel apparent",
    "true": "absolute abs",
    "direction": "dir",
    "beaufort": "bft bf bn wf force scale",
    "wave": "waves",
    "height": "ht hgt",
    "significant": "sig",
    "temperature": "temp tmp",
    "pressure": "press",
    "air": "ambient atmospheric barometric outside outdoor",
    "barometer": "baro",
    "humidity": "rh",
    "sea": "sw seawater",
    "steaming": "steam stm stmg steamed sailing underway running run propelling",
    "hours": "hrs hour hr",
    "minutes": "mins minute",
    "since": "previous",
    "time": "timestamp datetime date dated epoch stamp",
    "utc": "gmt",
    "local": "lt smt",
    "start": "begin",
    "port": "ps prt",
    "hemisphere": "ns ew north south east west",
    "starboard": "stbd stb sb",
    "centre": "center ctr",
    "mean": "avg average av ave",
}
FILLERS = frozenset(
    words(
        "ship ships vessel mean actual value of the in at and sensor measured daily noon report reported "
        "data feedback signal nav navigation no nr last since today meter"
    )
)
"""Words that say nothing about the quantity."""
FOREIGN = frozenset(
    words(
        "max min maximum minimum limit set setpoint command demand reference ref target expected predicted "
        "forecast estimated model corrected correction loss excess error deviation std sd diff delta change "
        "resistance coefficient index ratio slip margin cost price alarm status flag mode valid quality "
        "source exhaust lube lub lo cyl cylinder scavenge boost turbo tc turbocharger bearing pump fan "
        "compressor thruster cargo ballast tank room fresh fw rob remaining remain bunkered bunker received "
        "stock counter cumulative cum accumulated voyage go eta etd next current drift gust level density "
        "viscosity sulphur roll motion transverse lateral design rated mcr cp charter warranted allowed "
        "co2 emission sludge iso reduced uncertainty anchor anchorage stoppage stopped off zone"
    )
)
"""Words that mark a column as something else than the measured quantity that its other words suggest."""
SIDES = ("port", "starboard", "centre")

_STANDARD = {word: standard for standard, others in _SYNONYMS.items() for word in (standard, *others.split())}
_PARTS = {word for word in (*_STANDARD, *FILLERS, *FOREIGN) if len(word) > 2} | set(
    words(
        "me ae dg water through over depth pitch thrust rudder angle trim swell period total oil hfo mgo mdo"
    )
)
_INITIALS = re.compile(r"(?<![^\W_])([a-z])[/.]([a-z])(?![a-z])\.?", re.IGNORECASE)
_CAMEL_HUMP = re.compile(r"(?<=[A-Za-z][a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


def spaced(header: str) -> str:
    """`shaftPower` as `shaft Power`. Units such as kW stay whole."""
    return _CAMEL_HUMP.sub(" ", header)


@lru_cache(maxsize=4096)
def header_words(text: str) -> tuple[str, ...]:
    found: list[str] = []
    for word in words(spaced(_INITIALS.sub(r"\1\2 ", text))):
        for piece in [word] if word in FOREIGN else re.findall(r"\d+|\D+", word):
            found += [_STANDARD.get(part, part) for part in _run_together(piece) or (piece,)]
    return tuple(found)


@lru_cache(maxsize=4096)
def _run_together(word: str) -> tuple[str, ...] | None:
    """The known words that make up one such as "draftaft", longest first."""
    if word in _PARTS:
        return (word,)
    for cut in range(len(word) - 2, 1, -1):
        if word[:cut] in _PARTS and (rest := _run_together(word[cut:])):
            return (word[:cut], *rest)
    return None
