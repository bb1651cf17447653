"""mbpoll, which shares no code with Shaftline, reads from the simulator what the driver reads."""

import re
import subprocess
from urllib.parse import urlsplit

import pytest

from shaftline.simulator.passage import Passage
from shaftline.simulator.rig import Rig
from shaftline.simulator.ships import DESIGNS
from shaftline.simulator.vessel import Vessel
from tests.support import free_port, require


def mbpoll(*arguments):
    said = subprocess.check_output(
        [require("mbpoll"), "-1", "-0", "-o", "10", *map(str, arguments)], text=True
    )
    return float(re.search(r"^\[\d+\]:\s*(\S+)", said, re.MULTILINE)[1])


def test_mbpoll_and_the_drivers_agree_over_tcp_and_rtu(tmp_path):
    with Rig(Vessel(DESIGNS["horyzont-ii"], roughness=0)) as rig:
        tcp = ("-p", urlsplit(rig.links["automation"]).port, "127.0.0.1")
        rtu = ("-m", "rtu", "-P", "none", "-b", 19200, urlsplit(rig.links["supply"]).path)
        supply, back = (mbpoll("-a", unit, "-r", 3000, "-t", "4:float", "-B", *rtu) for unit in (1, 2))
        theirs = {
            "engine_rpm": mbpoll("-r", 0, "-t", "4:int", *tcp) / 100,
            "pitch_pct": mbpoll("-r", 2, "-t", "4", *tcp) / 100,
            "fuel_kg_h": 3600 * (supply - back),
        }
    with Passage(DESIGNS["horyzont-ii"], tmp_path, free_port()) as passage:
        passage.vessel.roughness = 0
        for _ in range(6):
            passage.step()
        ours = passage.daemon.wiring.recent.latest.shafts["main"].values
    assert theirs["engine_rpm"] == 830
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, rel=1e-4)
