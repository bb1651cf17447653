"""The HTTP proxy through which a database is reached: its `proxy` key, or the usual variables."""

import base64
import os
from typing import NamedTuple
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

from shaftline.outputs.destination import UnavailableError
from shaftline.settings.storage import Influx


class HttpProxy(NamedTuple):
    url: str
    """With no login, so that it can be shown."""
    headers: dict[str, str]


def is_on_this_pc(url: str) -> bool:
    return urlsplit(url).hostname in ("localhost", "127.0.0.1", "::1")


def proxy_for(settings: Influx) -> HttpProxy | None:
    if settings.proxy:
        return HttpProxy(settings.proxy, {})
    server, proxies = urlsplit(settings.url), getproxies()
    exempts_nothing = os.environ.get("no_proxy", os.environ.get("NO_PROXY")) == ""
    scheme = server.scheme if server.scheme in proxies else "all"
    if scheme not in proxies or (is_on_this_pc(settings.url) and not exempts_nothing):
        return None
    return None if proxy_bypass(server.netloc) else _parsed(proxies[scheme], f"{scheme}_proxy")


def _parsed(text: str, variable: str) -> HttpProxy:
    try:
        parts = urlsplit(text if "://" in text else f"http://{text}")
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise UnavailableError(f"{variable} is not the address of an HTTP proxy; give it as http://HOST:PORT")
    headers = {}
    if parts.username:
        login = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
        headers["Proxy-Authorization"] = f"Basic {base64.b64encode(os.fsencode(login)).decode()}"
    return HttpProxy(f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}", headers)
