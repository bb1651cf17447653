from statistics import fmean

import pytest

from shaftline.settings.load import load_settings
from shaftline.storage.journal import Journal
from shaftline.trial.store import save_trial
from tests.release.user import FIRST_RELEASE, unpack_journal
from tests.support import in_80_columns, shaftline, shaftline_json
from tests.support.ordinary_trial import ordinary_trial
from tests.support.trials import FIXED_PITCH_ORDER, PAPER, in_a_calm, paper, sail, write_config


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    path = write_config(tmp_path_factory.mktemp("ship"))
    with Journal.open(load_settings(path).storage.directory, simulated=True, create=True) as journal:
        save_trial(journal, ordinary_trial().trial.model_copy(update={"id": "ordinary"}))
        save_trial(journal, in_a_calm(id="fixed", orders=FIXED_PITCH_ORDER))
        save_trial(journal, sail(id="cut-short", accepted=3, state="aborted"))
    return path


@pytest.fixture
def arguments(config, tmp_path):
    def for_table(text, trial="ordinary", config=config):
        (path := tmp_path / "settings.csv").write_text(text, encoding="utf-8")
        return "predict", path, "--config", config, *(("--trial", trial) if trial else ())

    return for_table


def test_the_intervals_hold_the_ships_calm_water_truth(arguments):
    answer = shaftline_json(*arguments("engine_rpm,pitch_pct\n830,80\n740,70\n900,72.5\n760,88\n"))
    assert (answer["as_sailed"], answer["simulated"]) == (False, True)
    assert [row["pitch_pct"] for row in answer["rows"]] == [80, 70, 72.5, 88]
    for row in answer["rows"]:
        truth = ordinary_trial().truth.calm(row["engine_rpm"], row["pitch_pct"])
        for name in PAPER:
            assert abs(row[name] - truth[name]) < row[f"{name}_u95"]


def test_as_sailed_is_on_average_what_the_log_showed_and_calm_water_is_faster(arguments):
    points = [point.means for point in ordinary_trial().trial.result.points]
    table = "engine_rpm,pitch_pct\n" + "".join(f"{p['engine_rpm']},{p['pitch_pct']}\n" for p in points)
    sailed, calm = (
        fmean(row["stw_knots"] for row in shaftline_json(*arguments(table), *flag)["rows"])
        for flag in (["--as-sailed"], [])
    )
    assert sailed == pytest.approx(fmean(point["stw_knots"] for point in points), rel=0.003)
    assert calm > 1.005 * sailed


def test_a_row_without_an_answer_keeps_its_place_and_says_why(arguments):
    given = arguments("Remark;RPM;Pitch (%)\na;;80,5\nb;830;80,5\nc;1500;80\nd;830;\ne;830;-80\nf;0;0\n")
    rows = shaftline_json(*given)["rows"]
    assert [row["stw_knots"] is None for row in rows] == [True, False, True, True, True, True]
    causes = ["no engine_rpm", "", "outside", "no pitch_pct", "outside", "outside"]
    for row, cause in zip(rows, causes, strict=True):
        assert cause in row["reason"] if cause else row["reason"] is None
    text = in_80_columns(*given)
    for words in ("SIMULATED", "In calm water", "[2] The setting is outside the region"):
        assert words in text
    assert max(map(len, text.splitlines())) <= 80


def test_a_fixed_pitch_needs_only_rpm(arguments):
    (row,) = shaftline_json(*arguments("rpm\n900\n", "fixed"))["rows"]
    assert row["fuel_kg_h"] == pytest.approx(paper("fuel_kg_h", 900, 80), abs=row["fuel_kg_h_u95"])


def test_a_trial_of_the_first_release_takes_the_hull_from_the_configuration(arguments, tmp_path):
    config = unpack_journal(FIRST_RELEASE, tmp_path / "released")
    answer = shaftline_json(*arguments("engine_rpm,pitch_pct\n830,80\n", "latest", config))
    (row,) = answer["rows"]
    assert row["stw_knots"] == pytest.approx(paper("stw_knots", 830, 80), abs=row["stw_knots_u95"])
    warnings = answer["warnings"] + shaftline_json("compare", "latest", "latest", "-c", config)["warnings"]
    assert not any("hull is not described" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("table", "trial", "cause"),
    [
        ("engine_rpm,pitch_pct\n830,80\n", "autumn", 'no trial "autumn"'),
        ("engine_rpm,pitch_pct\n830,80\n", "cut-short", "too few points"),
        ("engine_rpm\n830\n", "ordinary", "there is no column pitch_pct"),
        ("engine_rpm,pitch_pct\n830,full\n", "ordinary", 'line 2: column "pitch_pct"'),
    ],
)
def test_refusals_name_their_cause(arguments, table, trial, cause):
    assert cause in shaftline(*arguments(table, trial), status=2).stderr
