"""The parts of a release's record, and their files."""

import hashlib
import json

from tests.release import answers, inputs
from tests.release.user import answer, printed

INPUTS = ("commands", "configuration", "routes")
WITH_A_DEMO = {
    "routes": inputs.routes,
    "results": answers.results,
    "trial": answers.trial,
    "advice": answers.advice,
    "service": answers.service,
    "influxdb": answers.influxdb,
    "live": answers.live,
}
WITH_A_FOLDER = {
    "commands": lambda folder: inputs.commands(),
    "configuration": lambda folder: inputs.configuration(),
    "files": answers.files,
    "sailed": answers.sailed,
}


def write_part(path, shapes):
    """One line a path, under a heading for each question."""
    with path.open("w", encoding="utf-8") as file:
        for question, shape in sorted(shapes.items()):
            file.write(f"# {question}\n")
            file.writelines(f"{path}\t{'|'.join(sorted(words))}\n" for path, words in sorted(shape.items()))


def read_part(path):
    shapes = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.startswith("# "):
            shape = shapes[line[2:]] = {}
        else:
            name, words = line.split("\t")
            shape[name] = set(filter(None, words.split("|")))
    return shapes


def stored_content(config, folder, columns=None):
    """All that a journal holds, as the commands give it. The frames are a digest of these columns."""

    def ask(*words):
        return answer(*words, "--config", config)

    frames = [json.loads(line) for line in printed("export", "-c", config, "--format", "jsonl").splitlines()]
    columns = columns or sorted({name for frame in frames for name in frame})
    digest = hashlib.sha256(json.dumps([[frame.get(name) for name in columns] for frame in frames]).encode())
    counts = ask("backup", folder / "copy.sqlite")
    trial = ask("trial", "show", "latest")
    return {
        "columns": columns,
        "frames": digest.hexdigest(),
        "rows": {table: counts[table] for table in ("frames", "blocks", "records", "documents")},
        "trial": {key: trial[key] for key in ("id", "state", "conditions", "plan", "points", "surfaces")},
        "logbook": ask("logbook", "show")["entries"],
        "alarms": ask("alarms", "list")["history"],
        "fuel": ask("fuel")["changes"],
    }
