"""Any file as a table gives finite numbers or an InputError, and nothing else."""

import math
from contextlib import suppress

from shaftline.errors import InputError
from shaftline.tables.columns import quantity_columns
from shaftline.tables.frames_in import FrameTable
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import read_table

OPTIONS = [
    TableOptions(),
    TableOptions(date_order="mdy", decimal="comma", time_zone="Europe/Oslo"),
    TableOptions(columns=("x=fuel_kg_h:t/h", "y=time"), encoding="cp1252"),
]
SEEDS = [
    b"time,shaft,rpm,missing\n2024-03-25T10:00:00+02:00,a,1e3,stw_knots: stale\n1711377000,b,-5,\n",
    b'Title\nDate;Time (UTC+2);Pitch;Fuel\n;;%;t/day\n25/03/24;2:30 PM;"80,5 %";1.234,5\nTotal;;1;2\n',
    b'y\tx\tAir temp [\xb0F]\tdraft fore\tdraft aft\n"Mon, 25 Mar 2024 1430Z"\t1 000\tn/a\t1\t2\n45376\n',
]


def read_any_table(data, path):
    path.write_bytes(data)
    for options in OPTIONS:
        with suppress(InputError):
            source = FrameTable(path, options, ["a", "b"][: 1 + len(data) % 2], simulated=False)
            for frame in source.frames(lambda frame: None):
                assert 0 < frame.time < 4.2e9
                assert all(map(math.isfinite, frame.plant().values()))
            assert all(note.isprintable() for note in source.table.notes)
    with suppress(InputError):
        for row in read_table(path, quantity_columns(), keep_others=True):
            assert all(map(math.isfinite, row.numbers.values()))
