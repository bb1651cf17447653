import asyncio
import subprocess
import sys

import httpx
import pytest

from shaftline.advice.live_model import LiveModel
from shaftline.history.logbook import Entry, add_entry
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.store import save_trial
from shaftline.web.routes.model import router
from shaftline.web.server import build_app
from tests.support.sailing import Notebook, Voyage, sail_trial
from tests.support.ship_models import bulk_settings


class InProcess(httpx.BaseTransport):
    """Starlette's own TestClient warns that it wants another HTTP library."""

    def __init__(self, app):
        self._transport = httpx.ASGITransport(app)

    def handle_request(self, request):
        async def ask():
            reply = await self._transport.handle_async_request(request)
            return httpx.Response(reply.status_code, headers=reply.headers, content=await reply.aread())

        return asyncio.run(ask())


def serve(settings):
    live, voyage = LiveModel(settings, Notebook()), Voyage("bulk-34000")
    for _ in range(30):
        live.on_frame(voyage.frame())
    open_journal(settings, create=True).close()
    return httpx.Client(transport=InProcess(build_app([router(live)], None)), base_url="http://127.0.0.1")


@pytest.fixture
def settings(tmp_path):
    return bulk_settings(tmp_path)


def test_the_propeller_and_its_characteristics(settings):
    client = serve(settings)
    assert (
        client.get("/api/model/propeller").json()["shafts"]["main"]["figures"]["kq"]["source"] == "measured"
    )
    assert client.get("/api/model?draught_m=6").json()["particulars"]["draught_m"] == 6
    assert "/api/regime" in client.get("/openapi.json").json()["paths"]


def test_the_regime_takes_measured_wind_and_the_logbooks_draught(settings):
    client = serve(settings)
    with open_journal(settings) as journal:
        add_entry(journal, Entry(kind="draught", time=0, draught_m=7))
    result = client.get("/api/regime?measured=true&speed_knots=12").json()
    assert result["conditions"]["draught_m"] == 7
    assert result["conditions"]["wind_m_s"] is not None
    assert result["bound_by"] == "required speed"


@pytest.mark.parametrize(
    ("path", "status", "message"),
    [
        ("/api/regime?speed_knots=25", 400, "cannot be held"),
        ("/api/regime?hours=10", 422, "needs the distance"),
        ("/api/regime?wind_m_s=nan", 422, "wind_m_s"),
        ("/api/routes/moon", 404, "trade-winds"),
    ],
)
def test_a_bad_question_is_answered_in_words(settings, path, status, message):
    reply = serve(settings).get(path)
    assert reply.status_code == status
    assert message in reply.json()["error"]


def test_a_ship_without_a_model_is_told_what_to_add(tmp_path):
    client = serve(bulk_settings(tmp_path, hull=None))
    for path in ("/api/model", "/api/model/propeller", "/api/regime", "/api/routes/westerlies"):
        assert "add to its configuration [hull]" in client.get(path).json()["error"]


def test_routes_are_predicted_from_an_example_or_an_upload(settings):
    client = serve(settings)
    name = client.get("/api/routes").json()[0]
    assert client.get(f"/api/routes/{name}?rule=full-power").json()["illustrative"]
    table = b"course_deg,wave_from_deg,wave_height_m,probability\n0,0,0,1"
    result = client.post("/api/routes?speed_knots=11", content=table).json()
    assert result["means"]["stw_knots"] == pytest.approx(11)
    refusal = client.post("/api/routes?name=mine.csv", content=table[:-1] + b"0.5").json()["error"]
    assert refusal.startswith("mine.csv: line 2: the probabilities of the situations add up to 0.5")


def test_a_stored_trial_calibrates_the_running_model(settings):
    client, trial = serve(settings), sail_trial("bulk-34000")
    with open_journal(settings) as journal:
        save_trial(journal, trial)
    assert client.post("/api/model/fit", json={"calibrate": True, "draught_m": 9.75}).json()["in_use"]
    assert client.get("/api/regime").json()["accuracy"]["calibration"] == f"simulated trial {trial.id}"


def test_the_daemons_part_imports_nothing_heavy():
    probe = "import sys, shaftline.web.routes.model; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True).stdout
    assert not {"scipy", "GTC", "matplotlib", "python_calamine"} & set(loaded.split())
