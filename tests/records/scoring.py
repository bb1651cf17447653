"""One real ship through the commands, and the targets."""

import csv
import json
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
from typer.testing import CliRunner

from shaftline.cli.main import build_app
from tests.campaign.targets import Figure
from tests.records.baselines import BASELINES

OWN = "predict"
LEARNT_SHARE = 0.7
LEAST_KNOTS, LEAST_HOURS = 8, 20
"""What counts as a passage, for the baselines to learn from and for all to be scored on."""
DRIVES = {"speed": ("stw_knots",), "speed and rpm": ("stw_knots", "engine_rpm")}
CONDITIONS = ("draught_m", "heading_deg", "true_wind_m_s", "true_wind_direction_deg", "wave_height_m")


def run(command, *arguments):
    line = [command, *map(str, arguments), "--json"]
    done = CliRunner().invoke(build_app(command), line, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def write_table(path, rows, names):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, [name for name in names if name in rows[0]], extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    return path


def take_in(folder, ship, rows):
    """The configuration of a journal with these rows and all her dockings and cleanings."""
    folder.mkdir(parents=True)
    (config := folder / "ship.toml").write_text(ship.configuration, encoding="utf-8")
    run("import", write_table(folder / "record.csv", rows, rows[0]), "--config", config)
    for time, kind in ship.works:
        run("logbook", "add", kind, "--at", time.isoformat(), "--config", config)
    return config


def trend_figures(folder, ship):
    hull = run("trend", "--config", take_in(folder, ship, ship.rows))["hull"]
    loss = hull["speed_loss"] or {"value_pct": np.nan, "u95_pct": np.inf}
    yield Figure(f"Speed loss against {hull['reference']}", loss["value_pct"])
    yield Figure("  its half-width", loss["u95_pct"], at_most=6.5)
    yield Figure("Days outweighed", len(hull["bad_days"]), "")
    changes = {"Loss in a year": hull["rate_per_year"]} | {
        f"Effect of the {each['kind']} of {datetime.fromtimestamp(each['time'], UTC):%Y-%m-%d}": each[
            "change"
        ]
        for each in hull["effects"]
        if each["kind"] != "propeller-polish"
    }
    for name, change in changes.items():
        yield Figure(name, change["value_pct"] if change else np.nan)
        yield Figure("  its half-width", change["u95_pct"] if change else np.inf, at_most=6.5)


def passages(rows, target):
    return [
        row
        for row in rows
        if (row["stw_knots"] or 0) >= LEAST_KNOTS
        and row.get("period_h", 24) >= LEAST_HOURS
        and all((row[name] or 0) > 0 for name in ("engine_rpm", "draught_m", target))
    ]


def columns(rows):
    return {name: np.array([row[name] for row in rows], float) for name in rows[0] if name != "time"}


class Predicted(NamedTuple):
    """Each passage's error in per cent, by method; and whether each day was within its interval."""

    errors: dict[str, np.ndarray]
    within: np.ndarray

    @classmethod
    def pooled(cls, parts):
        errors = {name: np.concatenate([part.errors[name] for part in parts]) for name in parts[0].errors}
        return cls(errors, np.concatenate([part.within for part in parts]))

    def figures(self, label):
        own, rivals = self.errors[OWN].mean(), {name: self.errors[name].mean() for name in BASELINES}
        yield Figure(f"Mean error from {label}", own, at_most=round(min(rivals.values()), 2))
        yield from (Figure(f"  {name}", error) for name, error in rivals.items())
        days = f"  of {len(self.within)} days, within their interval"
        yield Figure(days, 100 * self.within.mean(), at_least=90, at_most=98)


def predictions(folder, ship):
    """For each of `DRIVES`."""
    count, target = round(LEARNT_SHARE * len(ship.rows)), ship.target
    config = take_in(folder, ship, ship.rows[:count])
    past, future = (passages(rows, target) for rows in (ship.rows[:count], ship.rows[count:]))
    measured = columns(future)[target]
    day = np.unique([row["time"].toordinal() for row in future], return_inverse=True)[1]

    def error_pct(predicted):
        """A row with no answer counts as 100 % out."""
        return 100 * np.abs(np.nan_to_num(predicted) / measured - 1)

    for label, drives in DRIVES.items():
        table = write_table(folder / "asked.csv", future, ("time", "period_h", *drives, *CONDITIONS))
        rows = run("predict", table, "--config", config)["rows"]
        value, half_width = (
            np.nan_to_num(np.array([row[name] for row in rows], float))
            for name in (target, f"{target}_day_u95")
        )
        rivals = {
            name: error_pct(baseline(columns(past), columns(future), drives, target))
            for name, baseline in BASELINES.items()
        }
        within = np.abs(np.bincount(day, value - measured)) <= np.bincount(day, half_width)
        yield label, Predicted({OWN: error_pct(value), **rivals}, within)
