"""The finder on made-up meters. `python -m tests.commissioning.meter_campaign` tries many more."""

from collections import Counter

import pytest

from shaftline.commissioning.finding.power_meter import MeterUnits, check_display, find_map
from shaftline.commissioning.typed_numbers import displayed
from shaftline.errors import InputError
from tests.commissioning.meter_campaign import KINDS, is_right, load_of, outcome, shaft_of
from tests.support.power_meters import MadeUpMeter, Slot


def plain_meter(*slots):
    meter = MadeUpMeter(0)
    meter.rated_knm, meter.rated_rpm, meter.rated_kw = 222, 125, 2906
    meter.order, meter.first, meter.hand, meter.noise, meter.power_noise = "ABCD", 0, 1, 0.003, 0
    meter.slots = [Slot(slot, "float32") if isinstance(slot, str) else slot for slot in slots]
    return meter


def found(meter, loads=((180, 110), (90, 78))):
    return find_map([load_of(meter, *load) for load in loads], MeterUnits(), shaft_of(meter))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "without" not in kind])
def test_no_wrong_map_is_confirmed(kind):
    outcomes = Counter(outcome(kind, seed) for seed in range(1000, 1025))
    assert not [text for text in outcomes if "WRONG" in text]
    assert outcomes["confirmed, right"] + outcomes["a choice, with the right one"] >= 22


def test_one_load_confirms_nothing_however_often_it_is_read():
    finding = found(plain_meter("torque", "rpm", "power"), [(180, 110), (183, 111), (178, 110)])
    assert (finding.certainty, finding.maps) == ("one reading", ())


def test_the_rating_is_not_taken_for_a_measurement():
    meter = plain_meter("rated torque", "rated rpm", "rated power")
    assert found(meter, [(222, 125), (110, 88)]).certainty == "none"


def test_a_float_with_its_neighbours_low_word_is_ruled_out_by_the_identity():
    meter = plain_meter("thrust", "torque", "rpm", "power", "fuel")
    finding = found(meter)
    assert (finding.certainty, str(finding.maps[0].torque.place)) == (
        "confirmed",
        f"{meter.table} register 2, float32 ABCD",
    )


def test_where_the_identity_cannot_tell_the_word_order_neither_is_confirmed():
    meter = plain_meter("thrust", "torque", "rpm", "power", "fuel")
    meter.power_noise = 0.003
    finding = found(meter)
    assert finding.certainty == "ambiguous"
    assert is_right(meter, finding.maps[0])


def test_tonne_metres_are_not_taken_for_ten_kilonewton_metres():
    (only,) = found(plain_meter(Slot("torque", "int32", 100 / 9.80665), "rpm", "power")).maps
    assert (only.torque.unit, only.torque.scale) == ("tf·m", 0.01)


def test_a_mean_beside_the_torque_is_left_to_the_user():
    assert found(plain_meter("torque", "rpm", "power", "mean torque", "mean power")).certainty == "ambiguous"


def test_a_constant_rpm_is_not_taken():
    finding = found(plain_meter("torque", "rated rpm", "power"), [(180, 125), (90, 125)])
    assert [each.speed for each in finding.maps] == [None]


def test_without_a_power_or_with_the_engines_nothing_is_confirmed():
    assert found(plain_meter("torque", "rpm")).certainty == "unconfirmed"
    assert found(plain_meter("torque", "rpm", Slot("power", "float32", 1 / 0.98))).certainty == "unconfirmed"


def test_sixteen_bits_that_the_rating_would_overflow_are_not_taken():
    meter = plain_meter(Slot("torque", "int32", 1000), Slot("rpm", "int32", 10), Slot("power", "int32", 1))
    assert {each.torque.place.type for each in found(meter, [(30, 46), (15, 33)]).maps} == {"int32"}


def test_the_engines_rpm_in_place_of_the_shafts_is_named():
    geared = shaft_of(plain_meter()).model_copy(update={"gear_ratio": 4})
    with pytest.raises(InputError, match="engine's rpm"):
        check_display(*map(displayed, ("25.0", "830", "543")), MeterUnits(), geared)
    # 10 tf·m at 100 rpm is 1027 kW, or 1396 PS.
    check_display(*map(displayed, ("10.0", "100", "1396")), MeterUnits("tf·m", "PS"), geared)
