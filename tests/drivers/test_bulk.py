"""Reading a log by the column gives exactly what reading it line by line does."""

import random
from collections import Counter
from datetime import UTC, datetime

import pytest

from shaftline_drivers.nmea.bulk import parse_alike
from shaftline_drivers.nmea.decoder import NmeaDecoder
from shaftline_drivers.nmea.format import SentenceField
from shaftline_drivers.recorded.stamps import split_stamps, stamper_for
from tests.support.instruments import sentence
from tests.support.logs import sikuliaq_logs, stamped

# Each # is any digit, and each @ is 1 or 2.
BODIES = [
    *("ERRPM,E,@,8##.#,##.#,A", "ERRPM,S,1,-###,,A", "ERRPM,E,1,8##.#,##.#,V", "ERRPM,E,1,8##.#"),
    *("VDVBW,#.##,-0.0#,A,,,V", "U@VBW,#.##,0.0#,A,#.#,0.#,A", "VDVBW,#.#.#,#e#,A,,,V"),
    *("YXXDR,G,##.##,,TRQ", "YXXDR,C,##.#,F,T@,P,1.0##,B,Baro", "YXXDR,G,####,,CNT", "YXXDR,G,,,TRQ"),
    *("WIMWV,###.#,R,##.#,K,A", "WIMWV,###.#,T,##.#,N,A", "WIMWV,###.#,R,##.#,?,A"),
    *("GPVTG,###.#,T,@@.@,M,,N,##.#,K,A", "GNVTG,###.#,T,,M,#.#,N,,K,A", "GPVTG,###.#,,#.#,"),
    *("GPRMC,12####,A,54##.##,N,018##.##,E,#.#,###,010126,,,A", "GPZDA,12####,0#,0#,2026,,"),
    *("ERPRC,##,A,##,P,##,D,B,@", "ERTRD,@,###,R,##,P,###", "ERETL,12####,O,0#,30,B,@"),
    *("SDDBT,##.#,f,,M,,F", "HEHDT,###.#,T", "PGRMC,#,#,#,#,#,#,#,#,#,#", "PKMT,TRQ,##.#"),
]
FIELDS = {
    "torque": SentenceField(source="XDR.generic_TRQ", unit="kN·m", scale=2.5, offset=-1),
    "heading": SentenceField(source="HDT.heading", unit="deg", limits=(0, 360)),
    "flow": SentenceField(source="XDR.generic_CNT", unit="kg", counter=True),
    "own": SentenceField(sentence="PKMT,TRQ", column=2, unit="kN·m"),
    "feet": SentenceField(sentence="DBT", column=1, unit="ft"),
}


def random_lines(dice, count):
    bodies, damage = dice.sample(BODIES, dice.randint(1, 6)), dice.choice([0, 0.002, 0.05])
    for _ in range(count):
        digits = {"#": "0123456789", "@": "12"}
        body = "".join(dice.choice(digits.get(letter, letter)) for letter in dice.choice(bodies))
        line = sentence(body, end="")
        if dice.random() < damage:
            at = dice.randrange(len(line))
            changed = line[:at] + bytes([dice.choice(b"07,$*A")]) + line[at + 1 :]
            line = dice.choice(
                [changed, line[:at], line[:at] + line, b"\\s:b*2B\\" + line, line[:-2] + b"00"]
            )
        yield line


def assert_both_ways_agree(blocks, **options):
    in_bulk, singly = NmeaDecoder(**options), NmeaDecoder(**options)
    for stamps, lines in blocks:
        expected = [singly.line(stamp, line) for stamp, line in zip(stamps, lines, strict=True)]
        assert [list(readings) for readings in in_bulk.lines(stamps, lines)] == expected
    assert +in_bulk.counts == singly.counts


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_sentences_talkers_and_damage(seed):
    dice = random.Random(seed)
    blocks = [
        ([block * 50 + at / 10 for at in range(500)], list(random_lines(dice, 500))) for block in range(4)
    ]
    options = {"talkers": dice.choice([{}, {"VTG": "GN"}]), "checksum_optional": dice.random() < 0.5}
    assert_both_ways_agree(blocks, fields=dice.choice([{}, FIELDS]), **options)


def test_a_real_ships_logs():
    read_in_bulk = 0
    for log in sikuliaq_logs():
        stamps, lines = zip(*stamped(log), strict=True)
        assert_both_ways_agree([(stamps, lines)])
        read_in_bulk += sum(len(group.places) for group in parse_alike(lines))
    assert read_in_bulk > 1000


def test_a_second_talker_waits_for_one_that_was_read_in_bulk_to_fall_silent():
    first, second = ([sentence(f"{talker}HDT,100.0,T", end="")] * 100 for talker in ("HE", "GP"))
    decoder = NmeaDecoder()
    decoder.lines(range(100), first)
    assert [bool(each) for each in decoder.lines(range(100, 200), second)] == [False] * 5 + [True] * 95


def test_wanted_fields_are_all_there_and_every_line_still_counts():
    lines = [sentence(body, end="") for body in ("VDVBW,9.10,0.02,A,,,V", "HEHDT,100.0,T") * 50]
    decoder = NmeaDecoder()
    decoded = decoder.lines(range(100), lines, {"VBW.stw"})
    assert [each.value for line in decoded for each in line if each.field == "VBW.stw"] == [9.1] * 50
    assert decoder.counts == {"kept": 100}


@pytest.mark.parametrize("form", ["%FT%T.%fZ ", "[%F %T] ", "%FT%T,%f+02:00;", '"%FT%T.%f-0330",'])
@pytest.mark.parametrize("stray", [None, (b"2026", b"2O26"), (b"-12-31", b"-13-31"), (b":59:", b":69:")])
def test_stamps_across_midnight_agree_with_the_standard_library(form, stray):
    moments = [datetime.fromtimestamp(1_798_761_500 + at * 1.37, UTC) for at in range(150)]
    stamps = [format(moment, form) for moment in moments]
    parsed = [datetime.fromisoformat(stamp.strip('[]" ;,')) for stamp in stamps]
    expected = [moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() for moment in parsed]
    lines = [stamp.encode() + b"$HEHDT" for stamp in stamps]
    if stray:
        lines[50] = lines[50].replace(*stray)
        del expected[50]
    times, sent = split_stamps(stamper_for(lines), lines, tally := Counter())
    assert times == pytest.approx(expected, abs=1e-6)
    assert (set(sent), tally.total()) == ({b"$HEHDT"}, bool(stray))
