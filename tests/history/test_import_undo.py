"""An import that is undone leaves no trace, in the journal or in a database."""

import random

import pytest

from shaftline.errors import InputError, NotFoundError
from shaftline.history.experience import learn_from_journal
from shaftline.history.import_log import list_imports
from shaftline.history.import_undo import undo_import
from shaftline.performance.store import save_model, stored_model
from tests.support import shaftline, shaftline_json
from tests.support.databases import Influxd
from tests.support.imports import ImportingShip
from tests.support.journals import START, drain, forwarder_to


def log(seconds, knots):
    return "time,stw_knots,engine_rpm\n" + "".join(f"{START + second},{knots},70\n" for second in seconds)


def reports(days, knots):
    rows = "".join(f"{START + 86_400 * day + 43_200},24,{knots},70\n" for day in days)
    return "time,period_h,stw_knots,engine_rpm\n" + rows


def undo(ship, number):
    with ship.journal() as journal:
        return undo_import(journal, ship.settings, number)


def contents(ship):
    with ship.journal() as journal:
        return list(journal.frames()), list(journal.blocks())


def test_the_model_that_was_learnt_from_it_goes_too(tmp_path):
    ship = ImportingShip(tmp_path)
    ship.add(reports(range(10), 12))
    with ship.journal() as journal:
        save_model(journal, learn_from_journal(journal, ship.settings))
    undo(ship, 1)
    with ship.journal() as journal:
        assert stored_model(journal) is None


def random_table(chance, knots):
    if chance.random() < 0.25:
        return reports(range(chance.randrange(-1, 2), 3), knots)
    step = chance.choice([1, 7, 60, 900, 3600])
    first = chance.randrange(3000)
    return log(range(first, first + step * chance.randrange(1, 150), step), knots)


@pytest.mark.parametrize("seed", range(12))
def test_the_journal_is_as_if_it_had_never_been_made(tmp_path, seed):
    chance = random.Random(seed)
    kept, undone = random_table(chance, 10), random_table(chance, 15)
    ship, untouched = ImportingShip(tmp_path / "ship"), ImportingShip(tmp_path / "untouched")
    untouched.add(kept)
    ship.add(kept)
    if number := ship.add(undone).number:
        undo(ship, number)
    assert contents(ship) == contents(untouched)


def test_a_replacement_that_fails_leaves_the_first(tmp_path):
    ship = ImportingShip(tmp_path)
    ship.add(log(range(20), 10))
    for table in (log(range(20), 11) + f"{START + 30},fast,70\n", f"time,stw_knots\n{START},\n"):
        with pytest.raises(InputError):
            ship.add(table, replacing=1)
    with pytest.raises(NotFoundError, match="no import 7"):
        ship.add(log(range(20), 11), replacing=7)
    assert ship.values("stw_knots") == [10] * 20
    with ship.journal() as journal:
        assert [each.undone_at for each in list_imports(journal).imports] == [None]


def test_the_commands(tmp_path):
    ship = ImportingShip(tmp_path)
    config = ("--config", ship.config)
    ship.add(log(range(20), 10))
    assert shaftline_json("import", *ship.paths(log(range(5), 11)), *config, "--replace", 1)["number"] == 2
    assert ship.values("stw_knots") == [11] * 5
    assert shaftline_json("imports", "undo", 2, *config)["frames"] == 5
    first, second = shaftline_json("imports", "list", *config)["imports"]
    assert (first["replaced_by"], first["frames"], second["files"]) == (2, 20, ["table.csv"])
    assert "undone already" in shaftline("imports", "undo", 2, *config, status=2).stderr


def test_the_database_follows(tmp_path):
    ship = ImportingShip(tmp_path / "ship")
    (tmp_path / "influxd").mkdir()
    with Influxd(tmp_path / "influxd") as influxd:

        def speeds(measurement):
            with ship.journal() as journal:
                drain(forwarder_to(influxd.url, journal))
            return [row["stw_knots"] for row in influxd.query(f"SELECT stw_knots FROM {measurement}")]

        ship.add(log(range(0, 1200, 10), 10))
        ship.add(log(range(605, 1790, 10), 14))
        ship.add(reports([2, 3], 12))
        assert speeds("navigation_block") == pytest.approx([10, 12, 14, 12, 12], abs=0.1)
        ship.add(reports([3], 13), replacing=3)
        assert "cannot delete" in undo(ship, 2).notes[0]
        assert speeds("navigation") == [10] * 120 + [13]
        assert speeds("navigation_block") == [10, 10, 13]
