import random

import pytest

from shaftline.settings.storage import Influx
from tests.support.journals import START, open_journal, outbox_of, small_frame, times


def unblocked(journal):
    return [(span.start, span.end) for span in journal.unblocked()]


def test_live_frames_make_one_span_and_an_earlier_import_another(journal):
    for time in range(100, 200):
        journal.add_frames([small_frame(time)])
    journal.import_frames(map(small_frame, range(10, 20)))
    assert unblocked(journal) == [(10, 19), (100, 199)]
    old, live = journal.unblocked()
    journal.mark_blocked(old)
    for before in (50, 120, 150, 130):
        journal.mark_blocked(live, before)
    assert unblocked(journal) == [(150, 199)]


def test_frames_that_come_while_a_span_is_worked_on_are_not_struck_off_with_it(journal):
    journal.add_frames(map(small_frame, (10, 20)))
    (span,) = journal.unblocked()
    journal.add_frames([small_frame(30)])
    journal.import_frames([small_frame(15)])
    journal.mark_blocked(span)
    assert unblocked(journal) == [(15, 15), (30, 30)]


@pytest.mark.parametrize("seed", range(10))
def test_a_database_gets_every_frame_however_writes_and_acknowledgements_interleave(journal, seed):
    journal.file.query("PRAGMA synchronous = OFF")
    dice, clock, received = random.Random(seed), 100, set()
    outbox = outbox_of(journal, Influx(name="a", url="http://127.0.0.1:1"))

    def acknowledge(batch):
        received.update(int(line.split()[-1]) / 1000 for line in batch.lines)
        outbox.settle(batch, [])

    for _ in range(60):
        batch = outbox.take(dice.randint(1, 4))
        for _ in range(dice.randint(0, 3)):
            clock += dice.choice([1, 1, 1, 1, 0, -7])
            journal.add_frames([small_frame(clock)])
        if dice.random() < 0.2:
            journal.import_frames(small_frame(dice.randint(0, 200)) for _ in range(3))
        if dice.random() < 0.7:
            acknowledge(batch)
    while outbox.waiting()[0]:
        acknowledge(outbox.take(50))
    assert sorted(received) == times(journal)


def test_two_who_enrol_one_reader_at_once_do_not_double_its_backlog(tmp_path, monkeypatch):
    with open_journal(tmp_path) as journal, open_journal(tmp_path) as other:
        journal.add_frames(map(small_frame, range(START, START + 5)))
        begin = journal.file.transaction

        def overtaken():
            other.backlog.enrol("shore", "frames")
            return begin()

        monkeypatch.setattr(journal.file, "transaction", overtaken)
        journal.backlog.enrol("shore", "frames")
        assert journal.backlog.waiting("shore", "frames")[0] == 5
