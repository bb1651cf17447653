"""Records a release. Run it from this checkout, with the Python in which that release is installed:

/path/to/its/.venv/bin/python -m tests.release.record VERSION
"""

import json
import lzma
import re
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from tests.release.parts import WITH_A_DEMO, WITH_A_FOLDER, stored_content, write_part
from tests.release.shapes import merged
from tests.release.user import RELEASES, Demo, answer, unpack_journal
from tests.support import shaftline


def record_journal(release, folder):
    """A trial, three days of service, alarms, a logbook entry and a change of fuel."""
    shaftline("demo", "--auto", "--history-days", 3, "--data-dir", folder / "ship")
    config = ("--config", folder / "ship" / "ship.toml")
    with config[1].open("a", encoding="utf-8") as file:
        file.write("\n[fuel.grades.HFO]\nlcv_kj_kg = 40200\n")
    answer("logbook", "add", "draught", "--draught-m", 5.2, "--note", "Bunkered in Łeba", *config)
    answer("fuel", "HFO", *config)
    answer("backup", folder / "journal.sqlite", *config)
    (release / "journal.sqlite.xz").write_bytes(lzma.compress((folder / "journal.sqlite").read_bytes()))
    text = re.sub(r'(?m)^listen = ".*"', 'listen = "127.0.0.1:8750"', config[1].read_text(encoding="utf-8"))
    (release / "ship.toml").write_text(text, encoding="utf-8")
    content = stored_content(unpack_journal(release, folder / "again"), folder)
    (release / "journal.json").write_text(json.dumps(content) + "\n", encoding="utf-8")


def record_parts(release, folder):
    """In two orders, as some fields depend on what came before. Those are marked `sometimes`."""
    recordings = defaultdict(lambda: defaultdict(list))

    def keep(name, shapes):
        print(name, file=sys.stderr)
        for question, shape in shapes.items():
            recordings[name][question].append(shape)

    for name, part in WITH_A_FOLDER.items():
        (folder / name).mkdir()
        keep(name, part(folder / name))
    for number, order in enumerate((list, reversed)):
        with Demo(folder / f"demo-{number}") as demo:
            for name in order(WITH_A_DEMO):
                keep(name, WITH_A_DEMO[name](demo))
    for name, questions in recordings.items():
        write_part(release / f"{name}.txt", {question: merged(each) for question, each in questions.items()})


def main(version):
    (release := RELEASES / version).mkdir(parents=True)
    with tempfile.TemporaryDirectory() as folder:
        record_journal(release, Path(folder))
        record_parts(release, Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
