"""The web server, and who may speak to it."""

import ipaddress
import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, abort, render_template, request
from werkzeug.serving import WSGIRequestHandler, make_server

from poverka.errors import InputError, PoverkaError
from poverka.text import Language, Text

LOOPBACK = "127.0.0.1"
TOKEN_HEADER = "X-Panel-Token"
_EVERYWHERE = ("0.0.0.0", "::")
_LARGEST_REQUEST = 32 * 2**20
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_NO_TOKEN = Text(
    "Откройте панель по полному адресу, напечатанному при её запуске.",
    "Open the panel by the whole address that was printed when it started.",
)
_TOO_LARGE = Text(
    "Запрос больше {size} МБ; проверьте, те ли файлы приложены.",
    "The request is larger than {size} MB; check that the right files are attached.",
).format(size=_LARGEST_REQUEST // 2**20)
_FOREIGN = Text("Запрос пришёл не со страницы панели.", "This did not come from the panel's page.")


def parse_address(text: str) -> tuple[str, int]:
    """`HOST`, `HOST:PORT` or `:PORT`. Port 0 is any free one."""
    try:
        parts = urlsplit(f"//{text}")
        if parts.netloc == text:
            return parts.hostname or LOOPBACK, parts.port or 0
    except ValueError:
        pass
    raise InputError(
        "адрес панели «{text}»: нужно УЗЕЛ:ПОРТ, например 127.0.0.1:8270",
        "the panel's address '{text}': expected HOST:PORT, such as 127.0.0.1:8270",
        text=text,
    )


def is_own_host(header: str, host: str, port: int) -> bool:
    """Another name may be a foreign site's, made to point at this machine."""
    try:
        name, asked_port = parse_address(header)
        if not header or (asked_port or 80) != port:
            return False
        if name in (host, LOOPBACK, "localhost", "::1"):
            return True
        return host in _EVERYWHERE and (
            name == socket.gethostname().lower() or bool(ipaddress.ip_address(name))
        )
    except ValueError:
        return False


def field(name: str, kind: type, default: Any = None) -> Any:
    """One field of the request's JSON object."""
    body = request.get_json()
    value = body.get(name, default) if isinstance(body, dict) else None
    if not isinstance(value, kind):
        abort(400)
    return value


class _QuietHandler(WSGIRequestHandler):
    def log(self, type: str, message: str, *args: Any) -> None:
        """The terminal is the operator's, and an address holds the token."""


class Server:
    def __init__(self, host: str, port: int, language: Language, *, starts_runs: bool) -> None:
        self.host, self.port = host, port
        self.token = secrets.token_urlsafe(24)
        self.app = app = Flask(__name__)
        app.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
        app.before_request(self._guard)
        app.after_request(_with_headers)
        app.register_error_handler(413, lambda _: ({"refusal": _TOO_LARGE.words()}, 413))
        app.register_error_handler(PoverkaError, lambda e: ({"refusal": e.message.words()}, 422))

        @app.get("/")
        def page() -> str:
            return render_template(
                "panel.html", token=self.token, language=language, starts_runs=starts_runs
            )

    @property
    def url(self) -> str:
        host = socket.gethostname().lower() if self.host in _EVERYWHERE else self.host
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}/?token={self.token}"

    def _guard(self) -> Response | None:
        host = request.headers.get("Host", "")
        if not is_own_host(host, self.host, self.port):
            return _refused(_FOREIGN, 403)
        if request.headers.get("Origin") not in (None, f"http://{host}"):
            return _refused(_FOREIGN, 403)
        # Not a cookie, which a browser would hand to every other port of this machine.
        given = request.headers.get(TOKEN_HEADER) or request.args.get("token", "")
        if not secrets.compare_digest(given.encode(errors="replace"), self.token.encode()):
            return _refused(_NO_TOKEN, 401)
        return None

    @contextmanager
    def serving(self) -> Iterator[None]:
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            listener = socket.create_server((self.host, self.port), family=family)
        except OSError as error:
            raise InputError(
                "панель не может занять адрес {address}: {cause}. Укажите другой",
                "the panel cannot listen on {address}: {cause}. Name another address",
                address=f"{self.host}:{self.port}",
                cause=error.strerror,
            ) from None
        with listener:
            self.port = listener.getsockname()[1]
            server = make_server(
                self.host,
                self.port,
                self.app,
                threaded=True,
                request_handler=_QuietHandler,
                fd=listener.fileno(),
            )
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()
            server.server_close()


def _refused(why: Text, status: int) -> Response:
    return Response(f"{why.ru}\n{why.en}\n", status, mimetype="text/plain")


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if response.mimetype == "application/pdf":  # the policy would block the browser's viewer
        del response.headers["Content-Security-Policy"]
    elif request.path.endswith(".js") and response.status_code == 200:
        response.mimetype = "text/javascript"  # Windows' registry may say text/plain
    return response
