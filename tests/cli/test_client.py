import pytest

from shaftline.cli.client import DaemonClient
from shaftline.errors import ShaftlineError
from shaftline.settings.load import load_settings
from tests.support.instruments import Peer
from tests.support.ships import SHIP, write_ship


def test_another_web_servers_200_is_not_the_daemons_answer(tmp_path):
    with Peer("tcp", lambda _: b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n") as peer:
        config = write_ship(tmp_path, text=f'{SHIP}[web]\nlisten = "127.0.0.1:{peer.port}"\n')
        with pytest.raises(ShaftlineError, match="is not Shaftline"):
            DaemonClient(load_settings(config)).get("/api/alarms")
