"""Both the database and the proxy are stand-ins on loopback, and each notes what reaches it."""

import pytest

from shaftline.outputs.destination import UnavailableError
from shaftline.outputs.influx import InfluxDestination
from shaftline.outputs.proxy import proxy_for
from shaftline.settings.root import Ship
from shaftline.settings.storage import Influx
from tests.support import free_port
from tests.support.databases import Proxy


@pytest.fixture(autouse=True)
def variables(monkeypatch):
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    return lambda **values: [monkeypatch.setenv(name, value) for name, value in values.items()]


@pytest.fixture
def servers():
    with Proxy(None) as database, Proxy(None) as proxy:
        database.answer = proxy.answer = lambda body: (204, {}, b"")
        yield database, proxy


def write(url, **keys):
    destination = InfluxDestination(Influx(name="shore", url=url, **keys), Ship(name="Example"))
    try:
        destination.write([b"a x=1"])
    finally:
        destination.close()


def test_the_key_names_a_proxy(servers):
    database, proxy = servers
    write(database.url, proxy=proxy.url)
    assert not database.requests
    assert proxy.requests[0]["handler"].path.startswith(f"{database.url}/write?")


def test_the_variable_names_a_proxy_and_its_login(servers, variables):
    database, proxy = servers
    variables(http_proxy=proxy.url.replace("//", "//Aladdin:open%20sesame@"), no_proxy="")
    write(database.url)
    assert not database.requests
    # The example of RFC 7617.
    assert proxy.requests[0]["handler"].headers["Proxy-Authorization"] == "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="


def test_a_server_on_this_pc_is_reached_directly(servers, variables):
    database, proxy = servers
    variables(http_proxy=proxy.url)
    write(database.url)
    assert (len(database.requests), proxy.requests) == (1, [])


def test_the_scheme_picks_the_variable_and_no_proxy_exempts(variables):
    variables(HTTPS_PROXY="127.0.0.1:3128", no_proxy=".ship.invalid")

    def chosen(url):
        return (proxy := proxy_for(Influx(name="shore", url=url))) and proxy.url

    assert chosen("https://shore.invalid") == "http://127.0.0.1:3128"
    assert chosen("http://shore.invalid") is chosen("https://db.ship.invalid:8086") is None


@pytest.mark.parametrize(
    "form", ["http://me:s3cret@127.0.0.1:{}", "socks5://me:s3cret@127.0.0.1:{}", "http://[s3cret"]
)
def test_a_proxy_that_fails_is_named_without_its_password(servers, variables, form):
    variables(http_proxy=form.format(free_port()), no_proxy="")
    with pytest.raises(UnavailableError, match="proxy") as caught:
        write(servers[0].url)
    assert "s3cret" not in str(caught.value)
