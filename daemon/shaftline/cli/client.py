"""How a command talks to the running daemon."""

import json
import ssl
import urllib.error
import urllib.request
from typing import Any

from shaftline.errors import InputError, ShaftlineError
from shaftline.settings.root import Settings
from shaftline.settings.secrets import read_secret

TIMEOUT_S = 60


class DaemonDownError(ShaftlineError):
    pass


class DaemonClient:
    def __init__(self, settings: Settings) -> None:
        self._web = settings.web

    def get(self, path: str) -> Any:
        return self._ask("GET", path, None)

    def post(self, path: str, body: dict[str, Any] | None = None) -> Any:
        return self._ask("POST", path, json.dumps(body or {}).encode())

    def _ask(self, method: str, path: str, body: bytes | None) -> Any:
        web = self._web
        request = urllib.request.Request(
            web.url + path, body, {"Content-Type": "application/json"}, method=method
        )
        if web.token_file:
            request.add_header("Authorization", f"Bearer {read_secret(web.token_file)}")
        try:
            with self._opener().open(request, timeout=TIMEOUT_S) as reply:
                if reply.status != 204 and reply.headers.get_content_type() != "application/json":
                    raise ValueError("not JSON")
                return json.loads(reply.read() or "null")
        except urllib.error.HTTPError as refusal:
            failure = InputError if refusal.code < 500 else ShaftlineError
            raise failure(_reason(refusal)) from None
        except OSError as error:
            cause = getattr(error, "reason", error)
            if isinstance(cause, ConnectionRefusedError):
                raise DaemonDownError(
                    f"no daemon answers at {web.url}; "
                    "start it with `shaftline run`, or `systemctl start shaftline`"
                ) from None
            raise ShaftlineError(f"the daemon at {web.url} did not answer: {cause}") from None
        except ValueError:
            raise ShaftlineError(f"what answers at {web.url} is not Shaftline; check web.listen") from None

    def _opener(self) -> urllib.request.OpenerDirector:
        handlers: list[urllib.request.BaseHandler] = [urllib.request.ProxyHandler({})]
        if self._web.certificate_file:
            # Trust exactly the daemon's own certificate, whatever name it was made out to.
            context = ssl.create_default_context(cafile=self._web.certificate_file)
            context.check_hostname = False
            context.verify_flags = ssl.VERIFY_X509_PARTIAL_CHAIN
            handlers.append(urllib.request.HTTPSHandler(context=context))
        return urllib.request.build_opener(*handlers)


def _reason(refusal: urllib.error.HTTPError) -> str:
    try:
        return str(json.load(refusal)["error"])
    except (ValueError, KeyError, TypeError):
        return f"the daemon answered {refusal.code} {refusal.reason}"
