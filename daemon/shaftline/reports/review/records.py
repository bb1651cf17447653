"""A trial's review as records. A field `NAME_text` is rounded and worded as in the report."""

from collections.abc import Iterator

from shaftline.quantities import QUANTITIES
from shaftline.records import Record
from shaftline.reports.review.curves import curve_records, limit_records
from shaftline.reports.review.trace import trace_records
from shaftline.reports.trial_facts import conditions_in_brief
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.calm_water_display import (
    calm_water_display,
    conditions_label,
    in_calm_water,
    middle_of,
)
from shaftline.trial.display import charted, trial_display
from shaftline.trial.prediction import with_current_analysis
from shaftline.trial.publish import contour_records, result_tags, result_time
from shaftline.trial.record import Trial
from shaftline.trial.results import TrialResult
from shaftline.trial.store import load_trial
from shaftline.wording import plus_minus, setting

TABULATED = ("stw_knots", "torque_knm", "engine_power_kw", "fuel_kg_h", "sfoc_g_kwh")


def stored_review(settings: Settings, trial_id: str, revision: int) -> list[Record]:
    with open_journal(settings) as journal:
        trial = load_trial(journal, trial_id, revision)
        # The frames are the same for every revision.
        trace = list(trace_records(journal, trial)) if revision == 1 else []
    return [*review_records(trial, settings), *trace]


def review_records(stored: Trial, settings: Settings | None = None) -> Iterator[Record]:
    """A trial of release 0.1 is reduced to calm water first, with the hull in `settings`."""
    trial = with_current_analysis(stored, settings)
    assert stored.result
    assert trial.result
    result = trial.result
    tags, end = result_tags(trial), result_time(trial)
    remarks = list(_remarks(trial, result))
    if not stored.result.calm_water:
        yield from contour_records(charted(result.surfaces, result.calm_water), end, tags)
        if result.calm_water:
            remarks.append(
                f'It was stored as sailed, with the verdict "{stored.result.validity.verdict}". '
                "This page reduces it to calm water, and judges it by that result."
            )
    yield from _summaries(trial, result)
    for number, remark in enumerate(remarks):
        yield Record("trial_remark", round(end) + number / 1000, tags, {"text": remark})
    yield from _points(trial, result)
    yield from curve_records(trial)
    yield from limit_records(trial)


def _summaries(trial: Trial, result: TrialResult) -> Iterator[Record]:
    """Its own summary, and a later row for each earlier revision that says it is superseded."""
    tags, end = result_tags(trial), result_time(trial)
    # Whichever order the revisions are reviewed in, the newest one's rows are the latest.
    time = round(end) + trial.revision / 1000
    accepted = f"{len(trial.points)} of {len(trial.plan)} points accepted"
    fields: dict[str, float | str] = {
        "verdict": result.validity.verdict,
        "headline": f"{result.validity.verdict.capitalize()}: {accepted}",
        "revision_number": trial.revision,
        "start_ms": round(1000 * (trial.started_at or end)),
        "end_ms": round(1000 * end),
        "conditions": conditions_in_brief(trial),
    }
    if shown := charted(result.surfaces, result.calm_water):
        centre = middle_of(next(iter(shown.values())).region)
        fields["basis"] = f"{conditions_label(result.calm_water)}, at {setting(*centre)}"
        for name, surface in shown.items():
            value, u95 = float(surface.value(*centre)), float(surface.uncertainty(*centre).expanded)
            text = f"{plus_minus(value, u95, name)} {QUANTITIES[name].unit}"
            fields |= {name: value, f"{name}_u95": u95, f"{name}_text": text}
    yield Record("trial_summary", time, tags, fields)
    for earlier in range(1, trial.revision):
        superseded = {"headline": f"Superseded: pick revision {trial.revision}"}
        yield Record("trial_summary", time, tags | {"revision": str(earlier)}, superseded)


def _remarks(trial: Trial, result: TrialResult) -> Iterator[str]:
    """The reasons for the verdict come first."""
    yield from dict.fromkeys([*result.validity.reasons, *result.warnings])
    if unchecked := result.validity.checks_left_out:
        yield f"Not checked: {'; '.join(check.rstrip('.') for check in unchecked)}."
    if trial.revision > 1:
        yield f"Revision {trial.revision}: {trial.revision_note}"
    if result.calm_water:
        text = calm_water_display(result.calm_water, result.points)
        yield from filter(None, (text.summary, text.generator))


def _points(trial: Trial, result: TrialResult) -> Iterator[Record]:
    display, calm = trial_display(trial), result.calm_water
    reduced = display.calm_water.points if display.calm_water else [{} for _ in result.points]
    fixed_pitch = all(order.pitch_pct is None for order in trial.plan)
    for point, sailed, in_calm in zip(result.points, display.points, reduced, strict=True):
        # What is plotted is in the same conditions as the curves that it is plotted on.
        plotted = (
            {name: each.value for name, each in in_calm_water(calm, point).items()} if calm else point.means
        )
        fields: dict[str, float | str] = {
            "number": point.number,
            "flags": "; ".join(point.flags),
            "fixed_pitch": fixed_pitch,
            **{name: point.means[name] for name in ("engine_rpm", "pitch_pct") if name in point.means},
            **{name: plotted[name] for name in TABULATED if name in plotted},
            **{f"{name}_text": sailed[name] for name in TABULATED if name in sailed},
            **{f"calm_{name}_text": text for name, text in in_calm.items()},
        }
        tags = result_tags(trial) | {"point": f"{point.number:02}"}
        yield Record("trial_point_display", point.time, tags, fields)
