"""mbpoll, which shares no code with Shaftline, reads from the simulator what the driver reads."""

import re
import subprocess
from urllib.parse import urlsplit

import numpy as np
import pytest

from shaftline.simulator.fleet import FLEET
from shaftline.simulator.passage import Passage
from shaftline.simulator.rig import Rig
from shaftline.simulator.seas import ORDINARY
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


@pytest.mark.parametrize("ship", ["horyzont-ii", "coaster-60", "tanker-180"])
def test_the_drivers_read_a_ship_in_an_ordinary_sea_despite_lost_messages(tmp_path, ship):
    read, true, lost = [], [], set()
    with Passage(FLEET[ship], tmp_path, free_port(), sea=ORDINARY, seed=2) as passage:
        vessel = passage.vessel
        for _ in range(240):
            passage.step()
            lost |= passage.rig.lost
            frame = passage.daemon.wiring.recent.latest
            values = frame.ship.values | frame.shafts["main"].values
            read.append([values.get(name, np.nan) for name in ("stw_knots", "engine_power_kw", "fuel_kg_h")])
            true.append([vessel.knots, vessel.power_kw, vessel.fuel_kg_h])
    assert len(lost) >= 4
    assert np.isfinite(read).mean() > 0.9
    assert np.nanmedian(read, axis=0) == pytest.approx(np.median(true, axis=0), rel=0.03)
