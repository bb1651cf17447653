"""Any file as a table gives finite numbers or an InputError, and nothing else."""

import math
from contextlib import suppress
from pathlib import Path

from shaftline.errors import InputError
from shaftline.settings.root import Settings
from shaftline.tables.columns import quantity_columns
from shaftline.tables.frames_in import FrameTable
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import read_table

ENGINE = {"type": "diesel-turbo", "rated_power_kw": 8000, "rated_rpm": 140}
SHIPS = [
    Settings.model_validate(
        {"ship": {"name": "Fuzzed"}, "shaft": [{"name": name, "engine": ENGINE} for name in names]},
        context={"folder": Path()},
    )
    for names in ("a", "ab")
]
OPTIONS = [
    TableOptions(),
    TableOptions(date_order="mdy", decimal="comma", time_zone="Europe/Oslo"),
    TableOptions(columns=("x=fuel_kg_h:t/h", "y=time"), encoding="cp1252"),
]
SEEDS = [
    b"Date,,Main engine,,Lat,\n,Hrs (hh.mm),HFO,load,deg,minutes\n2024-03-14,23.30,36,65,12,30\n,0,0,0,,\n",
    b"Year,Month,Day,Hour,Minute,rpm\n2024,3,14,0,0,70\n2024,3,14,0,10,700\n",
    b"time,tag,value,unit\n1711377000,STW,12,kn\n1711377001,ME1 rpm,70,\n1711377009,STW,Bad,kn\n",
    b"Date,Steam,RPM,M/E HFO cons,D/G MGO,Wind,Obs dist,Lat\n14/03/2024,23:30,70,36,2,4-5,288,51-47.3N\n"
    b"14/03/2024,0,0,0,1,NE 3,0,\n",
    b'[{"time": 1711377000, "wind": {"speed": 4}, "period_h": 2, "fuel_t": 1}, {"time": "2024-03-26"}]',
    b"2024-01-01T00:00:00.123456789Z,20.5,l/h\n2024-01-01T00:00:01Z,20.7,l/h\n",
    b"time,shaft,rpm,missing\n2024-03-25T10:00:00+02:00,a,1e3,stw_knots: stale\n1711377000,b,-5,\n",
    b'Title\nDate;Time (UTC+2);Pitch;Fuel\n;;%;t/day\n25/03/24;2:30 PM;"80,5 %";1.234,5\nTotal;;1;2\n',
    b'y\tx\tAir temp [\xb0F]\tdraft fore\tdraft aft\n"Mon, 25 Mar 2024 1430Z"\t1 000\tn/a\t1\t2\n45376\n',
]


def read_any_table(data, path):
    path.write_bytes(data)
    for options in OPTIONS:
        with suppress(InputError):
            source = FrameTable([path], options, SHIPS[len(data) % 2])
            for frame in source.frames(lambda frame: None):
                assert 0 < frame.time < 4.2e9
                assert all(map(math.isfinite, frame.plant().values()))
            assert all(note.isprintable() for note in source.notes)
    with suppress(InputError):
        for row in read_table(path, quantity_columns(), keep_others=True):
            assert all(map(math.isfinite, row.numbers.values()))
