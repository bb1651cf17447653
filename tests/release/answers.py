"""What Shaftline answers: the JSON of every route and command, and the names in InfluxDB.

Each part asks its questions through `Questions`, and needs no other part to have run.
"""

import csv
import io
import json
import shlex
import tomllib
from collections import defaultdict
from pathlib import Path

from tests.release.shapes import shape_of
from tests.release.user import FIRST_RELEASE, answer, first_line, printed, unpack_journal
from tests.support import ROOT, wait_for

TABLES = Path(__file__).with_name("tables")


class Questions:
    """Keeps each answer under its question. `{name}` in a question stands for a value that varies."""

    def __init__(self, config, demo=None, **values):
        self._demo, self.values = demo, {"config": config, "tables": TABLES, "root": ROOT, **values}
        self._answers = defaultdict(list)

    def run(self, line, *, config=True, status=(0,), when=""):
        words = [word.format(**self.values) for word in shlex.split(line)]
        words += ["--config", self.values["config"]] if config and "--config" not in words else []
        return self.keep(f"shaftline {line} {when}", answer(*words, status=status))

    def ask(self, line, body=None, *, status=200, when=""):
        method, path = line.split()
        found, content = self._demo.request(method, path.format(**self.values), body)
        assert found == status, f"{line}: {found} {content}"
        return self.keep(f"{line} {when}", content)

    def keep(self, question, content):
        self._answers[question.strip()].append(content)
        return content

    def shapes(self):
        return {question: shape_of(*answers) for question, answers in self._answers.items()}


def files(folder):
    """The commands that need no daemon and no instrument."""
    q = Questions(unpack_journal(FIRST_RELEASE, folder / "ship"), folder=folder)
    q.run("init --config {folder}/new.toml")
    q.run("install --root {folder}/root", config=False)
    q.run("backup {folder}/stick")
    q.run("budget --torque-knm 25")
    q.run("budget --torque-knm 0", status=(2,))
    q.run("plan")
    q.run("fit {tables}/trial.csv")
    q.run("fit {tables}/trial.csv", config=False, when="with no ship")
    q.run("advise --table {tables}/trial.csv --speed-knots 9", config=False)
    q.run("fuel")
    q.run("fuel HFO")
    q.run("import {tables}/frames.csv --dry-run")
    q.run("import {tables}/frames.csv")
    q.run("replay {tables}/nav.log --device nav")
    q.run("export")
    export = ("export", "--config", q.values["config"])
    q.keep("shaftline export --format csv", next(csv.DictReader(io.StringIO(printed(*export)))))
    for line in printed(*export, "--format", "jsonl").splitlines():
        q.keep("shaftline export --format jsonl", json.loads(line))
    for line in printed("decode", TABLES / "nav.log", "--json").splitlines():
        q.keep("shaftline decode", json.loads(line))
    q.keep("shaftline probe", {"ports": answer("probe")["ports"][:0]})
    q.keep(
        "shaftline demo --instruments", first_line("demo", "--instruments", "--data-dir", folder / "berth")
    )
    (folder / "bare.toml").write_text(_without_instruments(q.values["config"]), encoding="utf-8")
    q.keep("shaftline run", first_line("run", "--config", folder / "bare.toml"))
    return q.shapes()


def _without_instruments(config):
    listen = tomllib.loads(config.read_text(encoding="utf-8"))["web"]["listen"]
    return f'[ship]\nname = "Bare"\nsimulated = true\n[web]\nlisten = "{listen}"\n'


def sailed(folder):
    """A whole trial, sailed by the version under test. It is the only part that waits for one."""
    q = Questions(None, folder=folder)
    q.run("demo --auto --data-dir {folder}", config=False)
    return q.shapes()


def live(demo):
    devices = tomllib.loads(demo.config.read_text(encoding="utf-8"))["device"]
    q = Questions(demo.config, demo, **{device["name"]: device["link"] for device in devices})
    demo.sail(30, engine_rpm=830, pitch_pct=80)
    q.keep("shaftline demo", demo.greeting)
    for path in ("ship", "live", "live/history", "health"):
        q.ask(f"GET /api/{path}")
    q.keep(
        "GET /api/events", [each for each in demo.get("/api/events?limit=1000") if each["kind"] == "daemon"]
    )
    q.ask("GET /api/events?limit=0", status=422)
    q.run("check --seconds 2", status=(0, 1))
    q.run("probe {nav} --seconds 2.5", config=False)
    q.run("probe {automation} --address 0", config=False)
    q.run("probe {automation} --value 830", config=False)
    demo.sail(600, engine_rpm=0)
    demo.helm(speed=20)
    q.run("calibrate zero --seconds 1")
    q.run("calibrate shunt --seconds 1", status=(2,), when="with the shunt off")
    q.run("calibrate list")
    return q.shapes()


def results(demo):
    """A finished trial: as the first release stored it, and as recomputed now."""
    q = Questions(demo.config, demo, trial=demo.trial, folder=demo.folder)
    _recompute(q)
    q.ask("GET /api/trials/{trial}?revision=1")
    q.ask("GET /api/trials/{trial}")
    q.ask("GET /api/trials/none", status=404)
    q.ask("GET /api/trials")
    for form in ("json", "csv", "html", "pdf"):
        q.ask(f"GET /api/trials/{{trial}}/report.{form}")
    q.run("trial show {trial}")
    q.run("trial list")
    q.run("report {trial} --output {folder}/report")
    q.run("compare {trial} {trial}")
    return q.shapes()


def _recompute(q):
    """With a shear modulus that it has not had yet."""
    revision = answer("trial", "show", q.values["trial"], "--config", q.values["config"])["revision"]
    text = q.values["config"].read_text(encoding="utf-8")
    text = text.replace("value = 82.4", f"value = {82.4 - revision / 100}")
    q.values["config"].with_name("corrected.toml").write_text(text, encoding="utf-8")
    q.run("trial recompute {trial} --reason steel --config {folder}/corrected.toml")


def trial(demo):
    """A trial's commands, and one point sailed."""
    q = Questions(demo.config, demo)
    demo.sail(300, engine_rpm=830, pitch_pct=80)
    demo.helm(crew=True)
    q.ask("GET /api/readiness")
    q.run("trial start --at 2199-01-01T00:00")
    q.run("trial abort", when="of a booking")
    q.ask("POST /api/trials", {"sea_state": 2}, status=201)
    q.run("trial status")
    q.run("trial note --notes swell")
    q.run("trial pause")
    q.run("trial resume")
    demo.sail_until(lambda: _look_at_trial(demo, q)["points"], speed=100)
    q.run("trial skip --reason traffic")
    q.run("trial repeat")
    q.ask("POST /api/trials/current/conditions", {"draught_aft_m": 5.4})
    q.ask("POST /api/trials/current/pause")
    q.ask("POST /api/trials/current/abort", {"reason": "fog"})
    wait_for(lambda: demo.get("/api/trials/current")["state"] == "aborted")
    q.run("trial start --settings 1000/100")
    demo.sail_until(lambda: (demo.get("/api/trials/current")["progress"] or {}).get("offer"), speed=100)
    q.ask("GET /api/trials/current", when="overloaded")
    q.run("trial take-offer")
    q.run("trial abort")
    return q.shapes()


def _look_at_trial(demo, q):
    """On a busy machine a fast ship's frame may lack the levers. They are then null, in every release."""
    shown = demo.get("/api/trials/current")
    if all(each["engine_rpm"] is not None for each in (shown["progress"] or {}).get("levers", ())):
        q.keep("GET /api/trials/current", shown)
    return shown


def advice(demo):
    q = Questions(demo.config, demo, trial=demo.trial)
    demo.sail(300, engine_rpm=700, pitch_pct=80)  # A change of speed, for `load-up --learn`.
    demo.sail(700, engine_rpm=950, pitch_pct=66)
    for path in (
        *("advice", "advice/setting?speed_knots=9", "advice/setting?speed_knots=9&source=model"),
        *("advice/curve", "advice/curve?source=model", "advice/diagram", "advice/load-up"),
        *("model", "model/propeller", "regime", "regime?measured=true&wind_m_s=12&wave_height_m=2"),
        *("routes", "routes/trade-winds?speed_knots=9"),
    ):
        q.ask(f"GET /api/{path}")
    q.ask("POST /api/routes?speed_knots=9", (ROOT / "config/routes/trade-winds.csv").read_bytes())
    q.ask("POST /api/model/fit", {"trial": demo.trial})
    for line in (
        *("advise", "advise --speed-knots 9", "advise --model --speed-knots 9", "advise --live"),
        *("diagram", "diagram --engine-rpm 830 --engine-power-kw 540", "load-up", "load-up --learn"),
        *("load-up --steps 660,800,900", "regime", "regime --speed-knots 9 --depth-m 15 --wind-m-s 10"),
        *("route trade-winds --speed-knots 9", "model", "model --trial {trial} --calibrate"),
    ):
        q.run(line)
    q.run("model", when="calibrated")
    q.run("model --uncalibrate")
    _load_up(demo, q)
    return q.shapes()


def _load_up(demo, q):
    demo.sail(120, engine_rpm=700, pitch_pct=80)
    q.ask("POST /api/advice/load-up", status=201)
    demo.sail(10)
    q.keep("GET /api/advice in a load-up", {"load_up": demo.get("/api/advice")["load_up"]})
    q.ask("POST /api/advice/load-up/stop")


def service(demo):
    q = Questions(demo.config, demo, folder=demo.folder, trial=demo.trial)
    # On a busy machine the history's backlog raises an alarm of its own.
    wait_for(lambda: not _backlog(demo), timeout=300, interval=0.5)
    demo.sail(120, engine_rpm=1000, pitch_pct=100)
    q.values["alarm"] = q.ask("GET /api/alarms")["standing"][0]["number"]
    q.run("alarms list")
    q.ask("POST /api/alarms/{alarm}/acknowledge", {"reason": "A test"})
    q.run("alarms acknowledge {alarm} --reason again")
    demo.sail(120, engine_rpm=830, pitch_pct=80)
    q.ask("GET /api/alarms", when="cleared")
    wait_for(lambda: all(alarm["cleared_at"] for alarm in demo.get("/api/daily/today")["alarms"]))
    # Today's blocks, and so the fields of a single day, depend on the hour. All days together do not.
    days = q.ask("GET /api/daily?days=20")
    for q.values["day"] in [report["day"] for report in days]:
        q.ask("GET /api/daily/{day}")
    q.values["day"] = max(days, key=lambda report: report["under_way_h"] or 0)["day"]
    q.ask("GET /api/daily/{day}/report.csv")
    q.run("daily {day} --output {folder}/daily")
    for path in ("stats", "stats?days=30", "trend", "characteristic", "logbook"):
        q.ask(f"GET /api/{path}")
    for line in ("stats", "trend", "trend --trial {trial}", "characteristic", "logbook show"):
        q.run(line)
    voyage = {"kind": "voyage", "name": "7", "route": "Baltic", "ordered_speed_knots": 9, "note": "Ice"}
    q.values["entry"] = q.ask("POST /api/logbook", voyage, status=201)["number"]
    q.ask("DELETE /api/logbook/{entry}", status=204)
    q.values["entry"] = q.run("logbook add draught --draught-m 5.2")["number"]
    q.run("logbook remove {entry}")
    return q.shapes()


def influxdb(demo):
    """Each measurement's tags, and its fields with their types."""
    q = Questions(demo.config, demo, trial=demo.trial, folder=demo.folder)
    _recompute(q)
    q.run("route trade-winds --speed-knots 9 --keep")
    demo.sail(120, engine_rpm=1000, pitch_pct=100)
    demo.sail(900, engine_rpm=950, pitch_pct=66)
    _load_up(demo, q)
    query = demo.influxd.query
    wait_for(lambda: query("SELECT * FROM service_characteristic"), timeout=300, interval=0.5)
    marker = q.run("logbook add order --ordered-speed-knots 9.87")["text"]
    wait_for(lambda: any(marker == row["text"] for row in query("SELECT text FROM event")), interval=0.5)
    wait_for(lambda: not _backlog(demo), timeout=300, interval=0.5)
    found = {}
    for name in (row["name"] for row in query("SHOW MEASUREMENTS")):
        tags = {f".tag {row['tagKey']}": {"tag"} for row in query(f'SHOW TAG KEYS FROM "{name}"')}
        found[name] = {"": {"object"}} | tags
        for row in query(f'SHOW FIELD KEYS FROM "{name}"'):
            found[name].setdefault("." + row["fieldKey"].replace(".", "/"), set()).add(row["fieldType"])
    return found


def _backlog(demo):
    parts = demo.get("/api/health")["parts"]
    return any(part["figures"]["backlog"] > 20 for part in parts if part["kind"] == "database")
