"""A second kind of output needs only the protocol: the backlog, retries and retention come with it."""

import json

from shaftline.outputs.destination import Refusal, UnavailableError
from shaftline.outputs.forwarder import Forwarder
from shaftline.records import event
from shaftline.settings.storage import Output, Storage
from shaftline.storage.packing import unpack
from shaftline.storage.retention import apply_retention
from tests.support import wait_for
from tests.support.journals import DAY, START, open_journal, running, small_frame, wait_until_level


class Stick(Output):
    kind = "stick"


class StickDestination:
    """JSON lines in a file on a drive that may be unplugged."""

    def __init__(self, folder):
        self.sent_bytes, self.file = 0, folder / "copy.jsonl"

    def packed_lines(self, series, rows):
        return [json.dumps({"time": frame.time, **frame.plant()}).encode() for frame in unpack(rows)]

    def record_lines(self, records):
        return [json.dumps({"time": record.time, **record.fields}).encode() for record in records]

    def write(self, lines):
        if not self.file.parent.exists():
            raise UnavailableError("the stick is unplugged")
        if any(b"unwanted" in line for line in lines):
            return Refusal("it is unwanted")
        with self.file.open("ab") as file:
            self.sent_bytes += file.write(b"".join(line + b"\n" for line in lines))
        return None

    def close(self):
        pass


def test_another_kind_of_output_catches_up_and_holds_its_frames_until_then(tmp_path):
    stick, destination = Stick(name="usb", interval_s=0.1), StickDestination(tmp_path / "stick")
    forwarder = Forwarder(stick, destination, tmp_path, simulated=False)
    frame_times = [START + day * DAY for day in range(100)]
    with open_journal(tmp_path) as journal:
        journal.add_frames(map(small_frame, frame_times))
        journal.record(event(START + 1, "note", "unwanted"))
        for span in journal.unblocked():
            journal.mark_blocked(span)
        with running(forwarder):
            wait_for(lambda: forwarder.health().detail == "the stick is unplugged")
            assert apply_retention(journal, Storage(), [stick], frame_times[-1]).expired == 0
            destination.file.parent.mkdir()
            wait_until_level(forwarder)
        assert apply_retention(journal, Storage(), [stick], frame_times[-1]).expired == 9
    copied = [json.loads(line) for line in destination.file.read_text().splitlines()]
    assert sorted(row["time"] for row in copied) == frame_times
    assert "unwanted" in (tmp_path / "rejected" / "usb.txt").read_text()
