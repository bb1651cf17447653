"""Says when a trial or a zeroing is due, and when the journal's size cap has cost frames."""

from shaftline.acquisition.calibration import load_calibrations, zeros_of
from shaftline.alarms.causes import JOURNAL_CAP, TRIAL_DUE, ZEROING_DUE, Cause
from shaftline.history.ship_time import DAY_S
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.times import iso, parse_time
from shaftline.trial.listing import stored_summaries

WATCH_BEGAN = ("monitoring", "watch-began")


def due_reminders(journal: Journal, settings: Settings, now: float) -> list[Cause]:
    """With no trial or zeroing yet, the interval counts from the daemon's first start."""
    began = (journal.read_document(*WATCH_BEGAN) or {}).get("time")
    if began is None or began > now:
        journal.document(*WATCH_BEGAN, {"time": (began := now)})

    def overdue(key: str, what: str, last: float | None, days: float) -> list[Cause]:
        if not days or now - (last or began) < days * DAY_S:
            return []
        past = f"the last was on {iso(last)[:10]}" if last else "none is on record"
        return [Cause(key, True, f"{what} is due: {past}.", "info")]

    limits, due = settings.alarms, []
    if settings.trial.rpm:
        complete = [trial for trial in stored_summaries(journal) if trial.state == "complete"]
        ends = [parse_time(trial.ended_at) for trial in complete if trial.ended_at]
        due += overdue(TRIAL_DUE, "A trial", max(ends, default=None), limits.trial_due_days)
    calibrations = load_calibrations(journal)
    for shaft in settings.shafts:
        if shaft.channels.torque_bridge or shaft.channels.torque:
            zeros = zeros_of(shaft, calibrations)
            what = f'Zeroing the torque gauge of shaft "{shaft.name}"'
            due += overdue(
                f"{ZEROING_DUE}:{shaft.name}",
                what,
                zeros[-1].time if zeros else None,
                limits.zeroing_due_days,
            )
    return due


def cap_reached(journal: Journal, now: float) -> list[Cause]:
    """The cap's alarm stands for a day, since retention drops frames only now and then."""
    events = journal.records("event", now - DAY_S, now + 1, newest_first=True)
    texts = [str(each.fields["text"]) for each in events if each.tags.get("kind") == "journal_cap"]
    return [Cause(JOURNAL_CAP, True, text) for text in texts[:1]]
