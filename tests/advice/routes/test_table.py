import pytest

from shaftline.advice.routes.request import example_routes
from shaftline.advice.routes.table import read_route
from shaftline.errors import InputError
from shaftline.tables.options import TableOptions

FACTORS = """area,season,course_deg,speed_knots,wave_from_deg,wave_height_m,probability
Strait,,,,,,0.2
Ocean,,,,,,0.8
,summer,,,,,0.6
,winter,,,,,0.4
,,90,,,,1
,,,12,,,1
,,,,0,,0.3
,,,,270,,0.7
,,,,,1,1
ocean,Winter,,,,2,0.5
ocean,winter,,,,4,0.5
ocean,winter,,,270,5,1
"""


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (path := tmp_path / "route.csv").write_text(text)
        return read_route(path, TableOptions())

    return from_text


def test_factors_are_multiplied_and_the_narrowest_rows_hold(read):
    route = read(FACTORS)
    heights, probability = route.columns["wave_height_m"], route.columns["probability"]
    by_height = {height: probability[heights == height].sum() for height in set(heights)}
    winter_ocean = 0.8 * 0.4
    expected = {1: 1 - winter_ocean, 2: winter_ocean * 0.15, 4: winter_ocean * 0.15, 5: winter_ocean * 0.7}
    assert by_height == pytest.approx(expected)
    assert (route.illustrative, route.notes) == (False, [])


def test_whole_situations_are_taken_as_they_are(read):
    route = read("course_deg;wave_from_deg;Hs [m];Probability [%]\n90;270;2,5;75\n270;270;1;25\n0;0;9;0")
    assert route.columns["wave_height_m"].tolist() == [2.5, 1]
    assert route.columns["probability"].tolist() == [0.75, 0.25]


def test_every_sum_that_is_off_is_reported(read):
    with pytest.raises(InputError) as refusal:
        read(FACTORS.replace("0.8", "0.7").replace(",4,0.5", ",4,0.6"))
    assert "line 2: the probabilities of the areas add up to 0.9, not 1" in str(refusal.value)
    assert "line 11: the probabilities of the sea states for ocean, winter add up to 1.1" in str(
        refusal.value
    )


def test_a_rounded_sum_is_reported_and_left_as_it_is(read):
    route = read(FACTORS.replace("0.8", "0.799"))
    assert route.columns["probability"].sum() == pytest.approx(0.999)
    assert "areas add up to 0.999" in route.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ocean,winter,,,270", "ocaen,winter,,,270", "line 13: the sea states for ocaen.* are never met"),
        (",,90,,,,1\n", "", "there are no courses for strait, summer"),
        (",,90,,,,1", ",,90,12,,,1", "line 6: speed_knots is out of place"),
        (",,90,,,,1", ",,,,,,1", "line 6: this row has only a probability"),
        (",,90,,,,1", ",,90,,0,1,1", "line 2: there is no course_deg"),
        ("0.2", "20", 'line 2: .*20 is outside 0 to 1; for percentages, put "%"'),
        (",,,,,1,1", ",,,,,-1,1", "line 10: .*-1 is outside 0 to 20"),
    ],
)
def test_a_faulty_table_is_refused(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(FACTORS.replace(old, new))


def test_both_examples_add_up_and_are_marked():
    routes = [read_route(path, TableOptions()) for path in example_routes().values()]
    assert [(route.name, route.illustrative) for route in routes] == [
        ("trade-winds", True),
        ("westerlies", True),
    ]
    assert [route.columns["probability"].sum() for route in routes] == pytest.approx([1, 1])
