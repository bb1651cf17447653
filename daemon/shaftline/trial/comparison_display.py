"""A comparison of two trials as people read it, in the terminal and on the console."""

from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.trial.characteristic import label
from shaftline.trial.comparison import ChangeAtSpeed, Comparison, compare
from shaftline.trial.prediction import with_current_analysis
from shaftline.trial.record import Trial
from shaftline.wording import amount, fixed, plus_minus, unit


class ChangeText(Result):
    """A `ChangeAtSpeed`, rounded."""

    stw_knots: str
    first: str
    second: str
    change: str
    """With its 95 % interval."""
    change_pct: str
    changed: bool


class ChangeTable(Result):
    """How one quantity changed at each speed."""

    title: str
    rows: list[ChangeText]


class DisplayedComparison(Comparison):
    """A comparison, with its numbers rounded for display."""

    tables: dict[str, ChangeTable]
    """By quantity."""
    notes: list[str]


def displayed_comparison(first: Trial, second: Trial, settings: Settings) -> DisplayedComparison:
    found = compare(*(with_current_analysis(trial, settings) for trial in (first, second)))
    pitch = "" if found.pitch_pct is None else f", at {found.pitch_pct:g} % pitch"
    tables = {
        name: ChangeTable(
            title=f"{label(name)}, {unit(name)}, in calm water{pitch}",
            rows=[_rounded(name, row) for row in quantity.speeds],
        )
        for name, quantity in found.quantities.items()
    }
    notes = ["Intervals are 95 %, and include what is unknown of both days' weather."]
    if found.cancelled:
        notes.append(f"Taken to be the same error in both, and cancelled: {'; '.join(found.cancelled)}.")
    if found.not_cancelled:
        notes.append(f"Counted in each trial: {'; '.join(found.not_cancelled)}.")
    return DisplayedComparison(**dict(found), tables=tables, notes=notes)


def _rounded(name: str, row: ChangeAtSpeed) -> ChangeText:
    first, second = (amount(value, name) for value in row.values)
    return ChangeText(
        stw_knots=fixed(row.stw_knots, 2),
        first=first,
        second=second,
        change=plus_minus(row.change, row.uncertainty.expanded, name, "+"),
        change_pct=f"{fixed(row.change_pct, 1, '+')} ± {fixed(row.expanded_uncertainty_pct, 1)}",
        changed=row.changed,
    )
