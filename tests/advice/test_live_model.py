import pytest

from shaftline.advice.live_model import LiveModel
from shaftline.errors import InputError
from shaftline.ship_model.model import ShipModel
from shaftline.ship_model.working_point import propeller_point
from tests.support.sailing import Notebook, Voyage
from tests.support.ship_models import FERRY, bulk_settings, settings_of

# B4-70 at P/D 1 and J 0.5, behind a wake of 0.25, with no loss between the gauge and open water.
SCREW = {
    "diameter_m": 4,
    "area_ratio": 0.7,
    "pitch_ratio": 1,
    "rotative_efficiency": 1,
    "shaft_efficiency": 1,
}
MODEL = ShipModel(settings_of(FERRY, propeller=SCREW))
MEASURED = {
    "shaft_rpm": 180,
    "torque_knm": 410.28,
    "torque_u_knm": 4.1,
    "pitch_pct": 100,
    "stw_knots": 15.551,
}


def without(name):
    return {quantity: value for quantity, value in MEASURED.items() if quantity != name}


def test_torque_gives_the_working_point():
    figures = propeller_point(MODEL, MEASURED).figures
    expected = {
        "kq": 0.043433,
        "kt": 0.271033,
        "advance_ratio": 0.5,
        "wake_fraction": 0.25,
        "thrust_kn": 640.07,
    }
    assert {name: figures[name].value for name in expected} == pytest.approx(expected, rel=2e-4)
    assert [name for name, figure in figures.items() if figure.source == "measured"] == ["kq"]
    assert figures["kq"].torque_u == pytest.approx(0.000434, rel=0.01)


def test_an_estimate_below_the_series_pitch_says_so():
    assert not propeller_point(MODEL, MEASURED).warnings
    point = propeller_point(MODEL, MEASURED | {"pitch_pct": 45, "torque_knm": 90})
    assert point.warnings == ["The B-series covers P/D from 0.5 to 1.4, but here it is 0.45."]


def test_a_thrust_meter_makes_thrust_and_kt_measured():
    figures = propeller_point(MODEL, MEASURED | {"thrust_kn": 590.4}).figures
    assert (figures["kt"].value, figures["kt"].source) == (pytest.approx(0.25), "measured")
    assert figures["thrust_kn"].source == "measured"


@pytest.mark.parametrize(
    ("values", "left", "reason"),
    [
        (without("torque_knm"), 0, "torque is missing"),
        (without("shaft_rpm"), 0, "shaft speed is missing"),
        (without("pitch_pct"), 1, "pitch is missing"),
        (without("stw_knots"), 5, "speed through water is missing"),
        (MEASURED | {"stw_knots": 0.3}, 5, "the ship is hardly under way"),
        (MEASURED | {"shaft_rpm": -100}, 0, "the shaft is not turning ahead"),
        (MEASURED | {"torque_knm": 2000}, 1, "the torque is off the propeller's curve"),
        (MEASURED | {"pitch_pct": -60}, 1, "the torque is off the propeller's curve"),
        (MEASURED | {"pitch_pct": 5, "torque_knm": 30}, 1, "the torque is off the propeller's curve"),
    ],
)
def test_what_cannot_be_known_is_missing_with_its_reason(values, left, reason):
    point = propeller_point(MODEL, values)
    assert (len(point.figures), set(point.missing.values())) == (left, {reason})


def test_a_sailing_ship_gets_a_record_a_minute(tmp_path):
    voyage, notebook = Voyage("bulk-34000"), Notebook()
    live = LiveModel(bulk_settings(tmp_path), notebook)
    for _ in range(180):
        live.on_frame(voyage.frame())
    assert [(record.measurement, record.tags) for record in notebook.records] == [
        ("propeller", {"shaft": "main"})
    ] * 3
    fields, vessel = notebook.records[-1].fields, voyage.vessel
    assert fields["kq"] == pytest.approx(
        0.99 * vessel.torque_knm / (1.025 * (vessel.rpm / 60) ** 2 * 5.6**5), rel=0.02
    )
    assert (fields["thrust_source"], fields["calibration"]) == ("estimated", "none")

    voyage.overrides["torque"] = None
    for _ in range(6):
        live.on_frame(voyage.frame())
    assert live.propellers().shafts["main"].figures == {}


def test_a_ship_without_a_model_records_nothing_and_is_told_why(tmp_path):
    voyage, notebook = Voyage("bulk-34000"), Notebook()
    live = LiveModel(bulk_settings(tmp_path, propeller=None), notebook)
    for _ in range(20):
        live.on_frame(voyage.frame())
    assert not notebook.records
    with pytest.raises(InputError, match=r"\[propeller\]"):
        live.propellers()
