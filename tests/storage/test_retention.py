import pytest

from shaftline.records import Record, event
from shaftline.settings.storage import Influx, Storage
from shaftline.storage.retention import apply_retention, keep_frames
from tests.support.journals import DAY, START, outbox_of, sea_frames, small_frame, times

SHORE = Influx(name="shore", url="http://127.0.0.1:1")
NOW = START + 99.5 * DAY


def make_blocks(journal):
    for span in journal.unblocked():
        journal.mark_blocked(span)


def send(journal, rows=10**6, database=SHORE):
    outbox = outbox_of(journal, database)
    outbox.settle(outbox.take(rows), [])


def days(journal):
    return [(time - START) // DAY for time in times(journal)]


@pytest.fixture
def voyage(journal):
    """A frame at 06:00 on each of 100 days."""
    journal.add_frames(small_frame(START + (day + 0.25) * DAY) for day in range(100))
    make_blocks(journal)
    return journal


def test_frames_go_after_90_days_but_blocks_events_and_a_trials_frames_stay(voyage):
    voyage.put_blocks([small_frame(START)])
    voyage.record(event(START, "trial", "complete"))
    keep_frames(voyage, "trial 1", START + 3.25 * DAY, START + 4.25 * DAY)
    assert apply_retention(voyage, Storage(), [], NOW) == (8, 0, 0, None)
    assert days(voyage) == [3, 4, *range(10, 100)]
    assert (voyage.block_range(), len(voyage.records("event"))) == ((START, START), 1)


def test_frames_stay_until_they_are_in_a_block(voyage):
    voyage.import_frames([small_frame(START - 400 * DAY)])
    apply_retention(voyage, Storage(), [], NOW)
    assert days(voyage)[:2] == [-400, 10]


def test_frames_stay_until_every_database_has_them(voyage):
    bridge = SHORE.model_copy(update={"name": "bridge"})
    send(voyage, database=bridge)
    assert apply_retention(voyage, Storage(), [bridge, SHORE], NOW).expired == 0
    send(voyage, rows=95)
    apply_retention(voyage, Storage(), [bridge, SHORE], NOW)
    assert days(voyage) == [*range(5), *range(10, 100)]


@pytest.mark.parametrize("databases", [[], [SHORE.model_copy(update={"send": "summary"})]])
def test_a_database_that_no_longer_takes_frames_holds_none_back(voyage, databases):
    send(voyage, rows=1)
    assert apply_retention(voyage, Storage(), databases, NOW).expired == 10


@pytest.mark.parametrize(("years", "first_kept"), [(20, 11), (-20, 0)])
def test_a_clock_that_jumps_years_does_not_wipe_the_journal(voyage, years, first_kept):
    wrong = NOW + years * 365 * DAY
    voyage.add_frames([small_frame(wrong)])
    make_blocks(voyage)
    apply_retention(voyage, Storage(), [], wrong)
    assert [day for day in days(voyage) if 0 <= day < 100] == [*range(first_kept, 100)]


@pytest.mark.parametrize(("sent", "kept"), [(True, 7), (False, 90)])
def test_health_records_expire_even_if_a_database_never_returns(journal, sent, kept):
    journal.record(*(Record("health", START + (day + 0.25) * DAY, {}, {"ok": True}) for day in range(100)))
    if sent:
        send(journal)
    apply_retention(journal, Storage(), [SHORE], NOW)
    assert len(journal.records("health")) == kept


def test_the_file_stops_growing(journal):
    sizes = []
    for day in range(10):
        journal.import_frames(sea_frames(1000, START + day * DAY))
        make_blocks(journal)
        apply_retention(journal, Storage(keep_days=2), [], START + (day + 1) * DAY)
        journal.file.query("PRAGMA wal_checkpoint(TRUNCATE)")
        sizes.append(journal.file.path.stat().st_size)
    assert journal.frame_count() == 2000
    assert max(sizes) < 1.05 * sizes[1]


@pytest.fixture
def bulky(journal):
    """About 1.9 MB."""
    journal.import_frames(sea_frames(12_000))
    make_blocks(journal)
    return journal


def test_the_cap_drops_unsent_frames_with_an_alarm_and_shrinks_the_file(bulky):
    keep_frames(bulky, "trial 1", START, START + 99)
    retained = apply_retention(bulky, Storage(max_size_mb=1), [SHORE], NOW)
    left = bulky.frame_count()
    assert retained.unsent == retained.forced == 12_000 - left
    assert times(bulky) == [*range(START, START + 100), *range(START + 12_100 - left, START + 12_000)]
    assert bulky.backlog.waiting("influxdb:shore", "frames")[0] == left
    (alarm,) = bulky.records("event")
    assert (alarm.tags["severity"], alarm.fields["text"]) == ("alarm", retained.alarm)
    bulky.file.query("PRAGMA wal_checkpoint(TRUNCATE)")
    assert 0.6e6 < bulky.file.path.stat().st_size <= 1e6


def test_the_cap_first_takes_what_every_database_has(bulky):
    send(bulky, rows=11_000)
    retained = apply_retention(bulky, Storage(max_size_mb=1), [SHORE], NOW)
    assert retained.forced > 0
    assert (retained.unsent, retained.alarm, bulky.frame_count(end=START + 1000)) == (0, None, 1000)


def test_a_cap_that_cannot_be_met_is_an_alarm(bulky):
    keep_frames(bulky, "trial 1", START, START + DAY)
    assert "cannot be dropped" in apply_retention(bulky, Storage(max_size_mb=1), [], NOW).alarm
    assert bulky.frame_count() == 12_000
