"""Runs a dashboard's queries on a real InfluxDB, with variables and time filled in as Grafana does it."""

import json
import re
import time

from tests.support import ROOT

FOLDER = ROOT / "deploy/grafana/dashboards"


def unfolded(path):
    """A dashboard with every row open."""
    board = json.loads(path.read_bytes())
    return board | {
        "panels": [each for panel in board["panels"] for each in (panel, *panel.get("panels", ()))]
    }


BOARDS = {path.stem.removeprefix("shaftline-"): unfolded(path) for path in sorted(FOLDER.glob("*.json"))}
UNIT_S = {"s": 1, "m": 60, "h": 3600, "d": 86400}
MOST_INTERVALS = 500


def milliseconds(span):
    count, unit = re.fullmatch(r"(?:now-)?(\d+)([smhd])", span).groups()
    return int(count) * UNIT_S[unit] * 1000


def _natural(text):
    return [int(part) if part.isdigit() else part.lower() for part in re.split(r"(\d+)", text)]


class OpenDashboard:
    """A dashboard as it opens: each variable has its first option, unless it is among the `picks`.

    `zoom` is an absolute range in milliseconds, on which a panel's own relative range has no effect.
    `now_ms` stands in for the clocks of Grafana and the database.
    """

    def __init__(self, name, server, database="shaftline", now_ms=None, zoom=None, **picks):
        self.board, self._server, self._database = BOARDS[name], server, database
        self._now_ms, self._zoom = now_ms, zoom
        self.variables, self.options = {}, {}
        for variable in self.board["templating"]["list"]:
            options = self.options[variable["name"]] = self._options(variable)
            self.variables[variable["name"]] = picks.get(variable["name"], options[0] if options else "")

    @property
    def panels(self):
        return [panel for panel in self.board["panels"] if panel["type"] != "row"]

    def panel(self, title):
        """The one whose title begins so."""
        (found,) = [panel for panel in self.panels if panel["title"].startswith(title)]
        return found

    def span_ms(self, panel):
        now_ms = self._now_ms or round(1000 * time.time())
        return self._zoom or (
            now_ms - milliseconds(panel.get("timeFrom", self.board["time"]["from"])),
            now_ms,
        )

    def series(self, query, panel=None):
        """InfluxDB's own answer."""
        text = self._filled_in(query, panel or {})
        reply = self._server.request("/query", b"", q=text, db=self._database, epoch="ms")
        (result,) = json.loads(reply)["results"]
        assert "error" not in result, (text, result["error"])
        return result.get("series", [])

    def rows(self, query, panel=None):
        return [
            series.get("tags", {}) | dict(zip(series["columns"], row, strict=True))
            for series in self.series(query, panel)
            for row in series.get("values", [])
        ]

    def rows_of(self, title, ref_id="A"):
        panel = self.panel(title)
        (target,) = [target for target in panel["targets"] if target["refId"] == ref_id]
        return self.rows(target["query"], panel)

    def _options(self, variable):
        values = (row["value"] for row in self.rows(variable["query"]))
        texts = {value if isinstance(value, str) else f"{value:.15g}" for value in values}
        newest_first = variable.get("sort") == 8
        return sorted(texts, key=_natural, reverse=newest_first)

    def _filled_in(self, query, panel):
        def as_regex(variable):
            return re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", self.variables[variable[1]])

        start_ms, end_ms = self.span_ms(panel)
        interval_ms = max(milliseconds(panel.get("interval", "1s")), (end_ms - start_ms) // MOST_INTERVALS)
        query = query.replace("$timeFilter", f"time >= {start_ms}ms and time <= {end_ms}ms")
        query = query.replace("$__interval", f"{interval_ms}ms")
        if self._now_ms:
            query = query.replace("now()", f"{self._now_ms}ms")
        return re.sub(r"\$\{(\w+):regex\}", as_regex, query)
