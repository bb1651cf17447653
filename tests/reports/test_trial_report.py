import csv
import io
import json
import re
import subprocess
from html.parser import HTMLParser

import pytest

from shaftline.errors import ConflictError, InputError
from shaftline.reports.pdf_text import markup
from shaftline.reports.trial_report import file_name, render
from shaftline.trial.calm_water_columns import CALM_WATER_COLUMNS
from shaftline.trial.record import Remark, TrialConditions
from shaftline.trial.table import analyse_table
from shaftline.wording import plus_minus, significant
from tests.support import require
from tests.support.trials import FIXED_PITCH_ORDER, analysed, sail, shaft, without_calm_water

AWKWARD = "=Горизонт <script>&amp; Żółć $x^$ {{1}}"


def pdf_pages(trial):
    command = [require("pdftotext", "poppler-utils"), "-layout", "-", "-"]
    text = subprocess.run(
        command, input=render(trial, "pdf"), capture_output=True, check=True
    ).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


class Page(HTMLParser):
    def __init__(self, trial):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(render(trial, "html").decode())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_page_one_of_a_released_result_answers_the_questions_with_the_papers_figures():
    trial = without_calm_water(sail(noise=0))
    first, *rest = pages = pdf_pages(trial)
    for answer in ("9.02 kn", "538 kW", "101.3 kg/h", "± 13 kW", "Valid. 13 of 13 points", "trial recompute"):
        assert answer in first
    assert re.search(r"9\.00 ± 0\.10 739 96\.\d 5\d\d ± \d+ 92\.8 ±", first)  # Least fuel for 9 knots.
    assert all("SIMULATED" in page for page in pages)
    working = " ".join(rest)
    assert "2470 − 4.355·n − 33.72·H + 0.04058·n·H + 0.001829·n² + 0.06657·H²" in working
    for fact in ("Shear modulus", "2026-05-30", "Shaftline 0.1.0", trial.result.inputs_sha256):
        assert fact in working


def test_page_one_holds_however_much_went_wrong():
    trial = sail(simulated=False, checks_left_out=["depth", "rudder"])
    for point in trial.points:
        point.flags = [f"true wind of {point.order.number + 8} m/s, above the limit of 7.9 m/s"]
    pages = pdf_pages(analysed(trial))
    assert "Valid with reservations" in pages[0]
    assert "Not checked: depth; rudder." in pages[0]
    assert pages[1].startswith("The propulsion characteristic")
    assert "true wind of 21 m/s" in pages[-1]
    assert not any("SIMULATED" in page for page in pages)


def test_names_and_notes_stay_text_in_every_form():
    trial = sail(
        accepted=3,
        state="aborted",
        ship=AWKWARD,
        shafts=[shaft(name="<b>port")],
        conditions=TrialConditions(notes="<img src=x>\n" + "x" * 3000),
        voided=[Remark(number=2, time=0, reason="<i>rudder " * 40)],
    )
    page, pdf = Page(trial), " ".join(pdf_pages(trial))
    assert not {"script", "b", "i"} & page.tags
    assert all(link.startswith("data:") for link in page.links)
    for text in (AWKWARD, "<b>port", "<img src=x>", "Not valid. 3 of 13", "too few points"):
        assert text in page.text
        assert text in pdf
    rows = list(csv.DictReader(io.StringIO(render(trial, "csv").decode("utf-8-sig"))))
    assert (rows[0]["ship"], rows[0]["data"]) == (f"'{AWKWARD}", "simulated")


def test_other_scripts_get_a_font_or_their_code_points():
    assert markup("海 한") == '<font face="STSong-Light">海</font> <font face="HYGothic-Medium">한</font>'
    assert markup("MV אב 12") == "MV בא 12"
    assert markup("ก") == "[U+0E01]"


@pytest.mark.parametrize(
    ("how", "expected", "charts"),
    [
        ({"orders": FIXED_PITCH_ORDER}, "at 830 rpm, the middle", 3),
        ({"shafts": [shaft(name="port"), shaft(name="starboard")], "air": {}}, "sums over the shafts", 4),
        ({"accepted": 0, "state": "aborted"}, "Not valid. 0 of 13", 0),
    ],
)
def test_other_ships_and_endings(how, expected, charts):
    page = Page(sail(**how))
    assert expected in page.text
    assert sum(link.startswith("data:image/svg") for link in page.links) == charts
    assert not re.search(r"\b(None|nan|inf)\b", page.text)


def test_the_csv_fits_to_the_same_surfaces(tmp_path):
    trial, path = sail(), tmp_path / "points.csv"
    path.write_bytes(render(trial, "csv"))
    surfaces = analyse_table(path).surfaces
    assert not set(surfaces) & set(CALM_WATER_COLUMNS)
    for name, surface in trial.result.surfaces.items():
        assert surfaces[name].coefficients == pytest.approx(surface.coefficients)


def test_the_json_holds_the_result_and_its_inputs_even_before_the_analysis_was_stored():
    trial = sail()
    document = json.loads(render(trial.model_copy(update={"result": None}), "json"))
    assert trial.result.model_dump(mode="json").items() <= document.items()
    assert document["accepted"] == trial.model_dump(mode="json")["points"]


def test_what_has_no_report():
    with pytest.raises(ConflictError, match="is paused"):
        render(sail(accepted=1, state="paused"), "pdf")
    with pytest.raises(InputError, match="choose one of html, pdf, csv, json"):
        render(sail(accepted=1), "doc")


def test_file_names_keep_revisions_apart():
    assert (
        file_name(sail(accepted=0, id="../a:b", revision=2, simulated=False), "pdf") == "trial----a-b-r2.pdf"
    )


def test_an_uncertainty_is_never_rounded_to_zero():
    assert plus_minus(538.26, 0.31, "engine_power_kw") == "538.3 ± 0.3"
    assert plus_minus(-0.001, None, "stw_knots") == "0.00"
    assert [significant(value, 3) for value in (-7.574e-6, 0.01195, 2470, 3.2e10)] == [
        "−7.57e−6",
        "0.0120",
        "2470",
        "3.20e10",
    ]
