import io
import logging
import os
import subprocess
import sys

from shaftline.runtime.logs import MAX_REMEMBERED, FoldingHandler


class Log:
    def __init__(self):
        self.now, self.stream = 0, io.StringIO()
        self.handler = FoldingHandler(self.stream, for_journald=True, clock=lambda: self.now)

    def say(self, text, level=logging.WARNING):
        self.handler.handle(logging.makeLogRecord({"msg": text, "levelno": level}))

    @property
    def lines(self):
        return self.stream.getvalue().splitlines()


def test_a_day_of_interleaved_faults_takes_a_few_lines_and_none_goes_uncounted():
    log = Log()
    for log.now in range(0, 86_400, 10):
        log.say(f'device "fuel 1": silent for {log.now} s')
        log.say(f'device "fuel 2": silent for {log.now} s')
    log.handler.close()
    first = [line for line in log.lines if "fuel 1" in line]
    assert first[:2] == [
        '<4>device "fuel 1": silent for 0 s',
        '<4>device "fuel 1": silent for 50 s (5 more times in 60 s)',
    ]
    assert len(first) == len(log.lines) / 2 < 35
    assert sum(int(line.split("(")[1].split()[0]) for line in first[1:]) == 8640 - 1


def test_a_fault_that_returns_after_a_quiet_spell_is_told_at_once():
    log = Log()
    for log.now in (0, 61):
        log.say("lost")
    assert log.lines == ["<4>lost", "<4>lost"]


def test_only_so_many_messages_are_remembered():
    log = Log()
    for number in [*range(MAX_REMEMBERED + 1), 0]:
        log.say(f"fault{number}")
    assert log.lines.count("<4>fault0") == 2


def test_every_line_has_its_priority_and_no_control_character():
    log = Log()
    log.say("bad \x1b[2J\n<0>bytes", logging.ERROR)
    assert log.lines == ["<3>bad ?[2J", "<3><0>bytes"]


def test_priorities_are_for_journald_alone(tmp_path):
    script = "import logging, shaftline.runtime.logs as l; l.configure_logging()" + "; logging.info('a')" * 2
    with (tmp_path / "journal").open("w") as stream:
        status = os.fstat(stream.fileno())
        environment = os.environ | {"JOURNAL_STREAM": f"{status.st_dev}:{status.st_ino}"}
        subprocess.run([sys.executable, "-c", script], stderr=stream, env=environment, check=True)
    assert (tmp_path / "journal").read_text().startswith("<6>a\n<6>a (once more in ")
    elsewhere = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env=environment
    )
    assert elsewhere.stderr.splitlines()[0].endswith("Z info: a")
