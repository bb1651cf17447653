import pytest

from tests.support.ships import Plant

SOUNDERS = {"[channels]": '[channels]\ndepth = ["nav.DPT.depth", "nav.DBT.depth"]'}
DRAUGHT = {'name = "Example"': 'name = "Example"\ndraught_m = 6'}


@pytest.mark.parametrize(
    ("readings", "water_m"),
    [
        ({"depth": 20, "depth_offset": 5.5}, 25.5),
        ({"depth": 20, "depth_offset": -0.5}, 25.5),
        ({"depth": 20, "depth_offset": 0}, 26),
        ({"depth": 20, "depth_offset": "empty field"}, 26),
        ({"depth": "empty field", "depth_offset": 5.5, "depth2": 20}, 26),
    ],
    ids=["to the waterline", "to the keel", "not set", "empty", "DBT"],
)
def test_a_sounding_becomes_the_depth_of_water(tmp_path, readings, water_m):
    assert Plant(tmp_path, SOUNDERS | DRAUGHT).frame(**readings).ship.values["depth_m"] == water_m


def test_with_no_draught_only_an_offset_to_the_waterline_is_added(tmp_path):
    plant = Plant(tmp_path, SOUNDERS)
    assert plant.frame(depth=20, depth_offset=5.5).ship.values["depth_m"] == 25.5
    assert plant.frame(depth=20, depth_offset=-0.5).ship.values["depth_m"] == 20


def test_a_replay_reads_the_offset_too(tmp_path):
    assert "DPT.offset" in Plant(tmp_path, SOUNDERS).settings.wired_fields()["nav"]
