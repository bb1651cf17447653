"""Messages that were written for the file and the terminal, put in the words of the set-up pages."""

import re

from shaftline.commissioning.channels import OfferedField
from shaftline.commissioning.questionnaires import sheets

_PHRASES = {
    r"`shaftline probe`": "a new search under Instruments",
    r" under \[fuel\]": " in the step Ship",
    r"\[\[device\]\] tables": "instruments",
    r"\bdevice(s?) \"": r'instrument\1 "',
    r'^shaft (1|"main"): (engine: |gauge: |torque_meter: )?': "",
    r"^(ship|fuel|hull|propeller|accuracy|acquisition): |channels: ": "",
    r"\bfuel_return needs fuel_supply": "choose the fuel supply before the return",
    r"\b(fuel_(supply|return))_(temperature|density)\b": r"fuel \2 \3",
    r"\bfuel_(supply|return)\b": r"fuel \1",
    r"an engine_speed or shaft_speed channel": "an engine or shaft speed, in the step Channels",
    r"trial\.pitch_pct needs a pitch channel": "a range of pitch needs a pitch, in the step Channels",
    r"\brange_mv_v\b": "its input range",
    r"unipolar = true": "tick “It is set to unipolar”",
    r"\bne43, its\b": "",
    r"\bunit_id\b": "its address on the bus",
}


def _labels() -> dict[str, str]:
    sources = [OfferedField("gauge", "mV/V"), OfferedField("meter", "kN·m")]
    asks = [
        ask
        for step in ("ship", "torque", "trial")
        for sheet in sheets(step, {}, sources)
        for topic in sheet.topics
        for ask in topic.asks
    ]
    return {
        key: f"“{ask.label.partition(',')[0]}”"
        for ask in asks
        if "_" in (key := ask.key.rpartition(".")[2])
        and ask.part in ("", "value")
        and ask.kind != "source"
        and key != "limit_pct"
    }


_LABELS = _labels()


def in_page_words(text: str) -> str:
    for pattern, words in _PHRASES.items():
        text = re.sub(pattern, words, text, flags=re.MULTILINE)
    return re.sub(r'"?\b(\w+_\w+)\b"?', lambda found: _LABELS.get(found[1], found[0]), text)
