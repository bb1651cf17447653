"""Makes workbooks that are sound archives around unsound contents."""

import io
import multiprocessing
import re
import zipfile
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from datetime import datetime, time
from functools import cache
from unittest import mock

import xlsxwriter

from shaftline.errors import ShaftlineError
from tests.fuzz.edits import AWKWARD_NUMBERS, edited
from tests.fuzz.tables import read_any_table

SEEDS = [b"\x01\x00\x00", b"\x20\x00\x03\n\x60\x00\x07"]
VALUE_OR_TEXT = re.compile(r'(?<==")(?!http)[^"]+(?=")|(?<=>)[^<>\0]+(?=<)')
AWKWARD = [
    *AWKWARD_NUMBERS,
    "",
    "s",
    "b",
    "e",
    "d",
    "str",
    "XFD1048576",
    "A0",
    "0%",
    "[h]:mm",
    "#N/A",
    "../x",
]
PARTS = [
    "worksheets/sheet1.xml",
    "sharedStrings.xml",
    "styles.xml",
    "workbook.xml",
    "_rels/workbook.xml.rels",
]


def _sound_parts():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Date", "Time", "RPM", "Pitch", "Fuel (kg/h)", "fuel_grade"])
        styles = [book.add_format({"num_format": own}) for own in ("dd/mm/yy", "h:mm", "0", "0.0%", "0", "@")]
        for row in (1, 2):
            for column, value in enumerate([datetime(2024, 3, 25), time(row), 800, 0.8, 210.5, "MGO"]):  # noqa: DTZ001
                sheet.write(row, column, value, styles[column])
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


SOUND = _sound_parts()


def workbook(data):
    names = [f"xl/{part}" for part in PARTS]
    texts = edited("\0".join(SOUND[name] for name in names), VALUE_OR_TEXT, data, AWKWARD).split("\0")
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, text in (SOUND | dict(zip(names, texts, strict=False))).items():
            archive.writestr(name, text)
    return file.getvalue()


def read_edited_workbook(data, path):
    with mock.patch("shaftline.tables.workbook.run_in_worker", cache(_in_fork)):
        read_any_table(workbook(data), path)


def _in_fork(job, *arguments):
    """As the worker does, but without the start of a Python for each input."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        try:
            return pool.submit(job, *arguments).result()
        except BrokenProcessPool:
            raise ShaftlineError("the worker died") from None
