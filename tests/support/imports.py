"""A ship to import tables for, without starting the command."""

from shaftline.history.daily import daily_report
from shaftline.history.importing import import_table, preview_import, preview_table
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.tables.options import TableOptions

ONE_SHAFT = """
ship = { name = "Test", beam_m = 32, draught_m = 10 }
fuel = { grade = "HFO", lcv_kj_kg = 40200 }
[[shaft]]
engine = { type = "diesel-two-stroke", rated_power_kw = 12000, rated_rpm = 100 }
"""
TWO_SHAFTS = """
ship = { name = "Twin" }
[[shaft]]
name = "port"
engine = { type = "diesel-turbo", rated_power_kw = 8000, rated_rpm = 140 }
[[shaft]]
name = "starboard"
engine = { type = "diesel-turbo", rated_power_kw = 8000, rated_rpm = 140 }
"""


class ImportingShip:
    """A table is a path, or its text. Keywords are those of `TableOptions`."""

    def __init__(self, folder, configuration=ONE_SHAFT):
        folder.mkdir(exist_ok=True)
        self.folder, self.config = folder, folder / "ship.toml"
        self.config.write_text(configuration)
        self.settings = load_settings(self.config)

    def paths(self, table):
        if not isinstance(table, str):
            return [table]
        (self.folder / "table.csv").write_text(table)
        return [self.folder / "table.csv"]

    def add(self, table, *, replacing=None, force=False, **options):
        paths = self.paths(table)
        return import_table(paths, self.settings, TableOptions(**options), replacing=replacing, force=force)

    def dry_run(self, table, **options):
        return preview_import(self.paths(table), self.settings, TableOptions(**options))

    def preview(self, table, **options):
        return preview_table(self.paths(table), self.settings, TableOptions(**options))

    def journal(self):
        return open_journal(self.settings, create=True)

    def frames(self):
        with self.journal() as journal:
            return list(journal.frames())

    def values(self, name):
        return [frame.plant().get(name) for frame in self.frames()]

    def day(self, date):
        with self.journal() as journal:
            return daily_report(journal, self.settings, date)
