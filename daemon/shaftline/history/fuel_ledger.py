"""Fuel by consumer and grade, and the distance sailed, from every source, with nothing counted twice.

A figure typed in the logbook stands in for the instruments during its period, and they stand in for a report.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shaftline.history.averaging import BURNT, KNOWN
from shaftline.history.blocks import BlockArrays, gather
from shaftline.history.logbook import Entry, Logbook
from shaftline.history.periods import duration_s, is_report
from shaftline.history.validity import column
from shaftline.quantities import CONSUMERS
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, floats
from shaftline.storage.columns import Columns
from shaftline.storage.journal import Journal
from shaftline.text import spelt_as

MAIN, DISTANCE = "main", "distance"


class LedgerAccount(NamedTuple):
    """For each period between the ledger's edges."""

    amounts: dict[str, Floats]
    """Tonnes by grade, or nautical miles under the name `DISTANCE`."""
    known_s: Floats


@dataclass(frozen=True, slots=True)
class FuelLedger:
    edges: Floats
    accounts: dict[str, LedgerAccount]
    """For `MAIN`, each of `CONSUMERS`, and `DISTANCE`."""
    idle_share: Floats
    """The part of each period's recorded time in which she was not under way."""


class _Spells(NamedTuple):
    """One source's rows for one account."""

    starts: Floats
    spans: Floats
    known_s: Floats
    amounts: Mapping[str, Floats]

    def until(self, values: Floats, times: Floats) -> Floats:
        """The sum of `values` up to each time, with each spread evenly over its span."""
        if not len(self.starts):
            return np.zeros(len(times))
        origin, rates = self.starts.min(), np.nan_to_num(values) / self.spans
        turns = np.concatenate([self.starts, self.starts + self.spans]) - origin
        order = np.argsort(turns, kind="stable")
        turns, rate = turns[order], np.cumsum(np.concatenate([rates, -rates])[order])
        return floats(np.interp(times - origin, turns, np.append(0, np.cumsum(rate[:-1] * np.diff(turns)))))


def read_ledger(journal: Journal, settings: Settings, logbook: Logbook, edges: Floats) -> FuelLedger:
    """`edges` are rising times in Unix seconds."""
    blocks = gather(journal, edges[0] - 600, edges[-1], _pick)
    blocks = blocks or {name: np.empty(0) for name in ("time", "span_s")} | {"report": np.empty(0, bool)}
    typed = logbook.entries("fuel")
    accounts = {
        name: _account(
            [_typed(typed, name), *(_recorded(blocks, name, kind) for kind in (False, True))], edges
        )
        for name in (MAIN, *CONSUMERS, DISTANCE, "idle")
    }
    idle = accounts.pop("idle")
    for name in (MAIN, *CONSUMERS):
        accounts[name] = accounts[name]._replace(amounts=_by_spelling(accounts[name].amounts, settings))
    return FuelLedger(edges, accounts, idle.amounts.get("idle", 0) / np.maximum(idle.known_s, 1))


def _pick(blocks: Columns) -> BlockArrays:
    """Under `ACCOUNT/` the seconds that are known, and under `ACCOUNT/NAME` the amounts."""
    covered_s, sailed_s = (np.nan_to_num(column(blocks, name)) for name in ("covered_s", "under_way_s"))
    picked: BlockArrays = {"idle/": covered_s, "idle/idle": covered_s - sailed_s}
    unknown_s = np.zeros(len(blocks))
    for section in blocks.shafts.values():
        unknown_s = np.fmax(unknown_s, column(blocks, "fuel_unknown_s", section))
        for name, kg in section.values.items():
            if name.startswith(BURNT):
                key = f"{MAIN}/{name.removeprefix(BURNT)}"
                picked[key] = picked.get(key, 0) + np.nan_to_num(kg) / 1000
    picked[f"{MAIN}/"] = np.maximum(covered_s - (unknown_s if blocks.shafts else sailed_s), 0)
    for consumer in CONSUMERS:
        stated, prefix = np.zeros(len(blocks), bool), f"{consumer}_{BURNT}"
        for name, kg in blocks.ship.values.items():
            if name.startswith(prefix):
                picked[f"{consumer}/{name.removeprefix(prefix)}"] = kg / 1000
                stated |= np.isfinite(kg)
        metered_s = np.nan_to_num(column(blocks, f"{consumer}_metered_s"))
        picked[f"{consumer}/"] = np.where(is_report(blocks), stated * duration_s(blocks), metered_s)
    miles = column(blocks, "distance_nm")
    share = np.isfinite(miles) * np.nan_to_num(column(blocks, f"{KNOWN}sog_knots"), nan=1)
    return picked | {f"{DISTANCE}/{DISTANCE}": miles, f"{DISTANCE}/": covered_s - sailed_s * (1 - share)}


def _recorded(blocks: BlockArrays, account: str, of_reports: bool) -> _Spells:
    chosen = blocks["report"] == of_reports
    own = {
        name.partition("/")[2]: np.nan_to_num(values[chosen])
        for name, values in blocks.items()
        if name.startswith(f"{account}/")
    }
    spans = blocks["span_s"][chosen]
    return _Spells(blocks["time"][chosen], spans, np.minimum(own.pop("", 0 * spans), spans), own)


def _typed(entries: Sequence[Entry], account: str) -> _Spells:
    rows = [
        (entry, DISTANCE, entry.distance_nm) if account == DISTANCE else (entry, entry.grade, entry.fuel_t)
        for entry in entries
        if (entry.distance_nm is not None if account == DISTANCE else entry.consumer == account)
    ]
    starts, ends = floats([entry.began for entry, *_ in rows]), floats([entry.time for entry, *_ in rows])
    amounts = {
        str(name): floats([(amount or 0) * (own == name) for _, own, amount in rows])
        for name in {name for _, name, _ in rows}
    }
    # Entries for two grades share a period, which is known once. They come in the order of their ends.
    known_s = ends - np.maximum(starts, np.append(-np.inf, ends[:-1])[: len(rows)])
    return _Spells(starts, ends - starts, known_s, amounts)


def _account(sources: Sequence[_Spells], edges: Floats) -> LedgerAccount:
    """Each source counts for the share of its rows' time that those before it leave."""
    amounts: dict[str, Floats] = {}
    known_s, better = np.zeros(len(edges) - 1), list[_Spells]()
    for source in sources:
        taken_s = sum(
            each.until(each.known_s, source.starts + source.spans) - each.until(each.known_s, source.starts)
            for each in better
        )
        weights = np.clip(1 - taken_s / source.spans, 0, 1)
        better.append(source := source._replace(known_s=weights * source.known_s))
        known_s += np.diff(source.until(source.known_s, edges))
        for name, values in source.amounts.items():
            amounts[name] = amounts.get(name, 0) + np.diff(source.until(weights * values, edges))
    return LedgerAccount(amounts, np.minimum(known_s, np.diff(edges)))


def _by_spelling(amounts: Mapping[str, Floats], settings: Settings) -> dict[str, Floats]:
    joined: dict[str, Floats] = {}
    for name in sorted(amounts):
        grade = spelt_as(settings.fuel.spelling(name), joined)
        joined[grade] = joined.get(grade, 0) + amounts[name]
    return joined
