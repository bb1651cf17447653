import pytest
from fastapi.testclient import TestClient

from shaftline.commissioning import links
from shaftline.commissioning.session import SetupSession
from shaftline.commissioning.ship_file import ShipFile
from shaftline.web.routes.setup import routers
from shaftline.web.server import build_app

PARTICULARS = {
    "ship.name": "Łeba",
    "shaft.0.engine.type": "diesel",
    "shaft.0.engine.rated_power_kw": "2900",
    "shaft.0.engine.rated_rpm": "125",
    "shaft.0.gear_ratio": "1",
}


class SetUp:
    """The routes of `shaftline setup`, behind its access checks."""

    def __init__(self, path):
        self.path, self.session = path, SetupSession(ShipFile(path, port=8750))
        self.client = TestClient(build_app(routers(self.session), None), base_url="http://127.0.0.1:8750")

    def get(self, route):
        return self.ask("GET", route).json()

    def post(self, route, body=None, **query):
        answer = self.ask("POST", route, body, query)
        return answer.json() if answer.content else None

    def refusal(self, route, body=None, **query):
        before = self.path.exists() and self.path.read_bytes()
        answer = self.client.post(f"/api/setup/{route}", json=body, params=query)
        assert 400 <= answer.status_code < 500, answer.text
        assert (self.path.exists() and self.path.read_bytes()) == before
        return answer.json()["error"]

    def ask(self, method, route, body=None, query=None):
        answer = self.client.request(method, f"/api/setup/{route}".rstrip("/"), json=body, params=query)
        assert answer.is_success, answer.text
        return answer

    def answer(self, answers, form="ship/ship"):
        self.post(f"forms/{form}", {"answers": answers})

    def with_particulars(self, changes=None):
        self.answer(PARTICULARS | (changes or {}))
        return self


@pytest.fixture
def set_up(tmp_path, monkeypatch):
    monkeypatch.setattr(links, "SNAPSHOT_EVERY_S", 0)
    opened = SetUp(tmp_path / "ship.toml")
    opened.particulars = PARTICULARS
    yield opened
    opened.session.close_links()
