import pytest

from shaftline.history.characteristic import service_characteristic
from shaftline.settings.load import load_settings
from shaftline.simulator.ships import DESIGNS
from shaftline.simulator.voyages import Story
from shaftline.stats.surface import Surface
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.record import TrialConditions
from shaftline.trial.store import save_trial
from tests.support.histories import write_history
from tests.support.sailing import START, Bridge, Voyage


def sailed(folder, ship="horyzont-ii", **story):
    return load_settings(write_history(folder, Story(60, 0, 0, **story), ship, START))


def characteristic(settings):
    with open_journal(settings) as journal:
        return service_characteristic(journal, settings)


def assert_near_the_truth(found, ship="horyzont-ii"):
    for name, share in (("stw_knots", 0.015), ("engine_power_kw", 0.02), ("fuel_kg_h", 0.02)):
        surface = Surface.from_json(found.surfaces[name])
        for point in found.points:
            setting = point.means["engine_rpm"], point.means.get("pitch_pct")
            assert surface.value(*setting) == pytest.approx(DESIGNS[ship].steady(*setting)[name], rel=share)


@pytest.mark.parametrize("ship", ["horyzont-ii", "bulk-34000"])
def test_varied_sailing_gives_the_ships_true_surfaces(tmp_path, ship):
    found = characteristic(sailed(tmp_path, ship, keeps_to_combinator=False))
    assert found.refusal is None
    assert_near_the_truth(found, ship)


def test_one_combinator_line_is_refused_and_the_named_settings_complete_it(tmp_path):
    settings = sailed(tmp_path)
    refused = characteristic(settings)
    assert refused.surfaces == {}
    assert "along one line" in refused.refusal
    # A line fixes three of a quadratic's six coefficients.
    assert len(refused.missing_settings) == 3

    bridge = Bridge(Voyage())
    short = [(each.engine_rpm, each.pitch_pct) for each in refused.missing_settings]
    bridge.manager.start(TrialConditions(), settings=short)
    bridge.sail_until(lambda: not bridge.trial.pending)
    with open_journal(settings) as journal:
        save_trial(journal, bridge.trial)
    assert_near_the_truth(characteristic(settings))
