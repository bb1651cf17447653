"""Logs whose sentences have no line ends."""

import pytest

from shaftline_drivers.logs import read_logs
from tests.support.instruments import device, sentence, tag_block

START = 1_780_000_000


def cycle(second, end=""):
    return [sentence(f"VDVBW,{second % 200 / 10},0.0,A,,,V", end=end), sentence("HEHDT,274.0,T", end=end)]


FORMS = {
    "no stamps": lambda at: b"".join(cycle(at)),
    "a stamp for each line": lambda at: b"%d %b\r\n" % (START + at, b"".join(cycle(at))),
    "a stamp for each cycle": lambda at: b"%d %b" % (START + at, b" ".join(cycle(at))),
    "a stamp for each sentence": lambda at: b"".join(b"%d %b" % (START + at, each) for each in cycle(at)),
    "TAG blocks": lambda at: b"".join(tag_block(f"c:{START + at}") + each for each in cycle(at)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_sentence_is_read_at_its_time_across_the_blocks_of_a_long_file(tmp_path, form):
    log, seconds = tmp_path / "nav.log", range(8000)
    log.write_bytes(b"".join(map(FORMS[form], seconds)))
    logs = read_logs([log], [device(protocol="nmea")], start=START)
    found = [(time, each.value) for time, _, readings in logs for each in readings if each.field == "VBW.stw"]
    assert found == [(START + at, at % 200 / 10) for at in seconds]
    assert (logs.counts[0].kept, logs.counts[0].skipped) == (16000, {})
