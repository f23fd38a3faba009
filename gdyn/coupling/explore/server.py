"""The page's web server. It answers only this machine, and only its own page."""

import gc
import os
import re
import socket
import tempfile
import threading
from collections.abc import Awaitable, Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

import uvicorn
from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from gdyn import limits
from gdyn.coupling.dials import set_flag
from gdyn.coupling.explore.overlay import Overlay
from gdyn.coupling.explore.session import Asked, Json, Session, Values
from gdyn.errors import GdynError, refusal
from gdyn.report.render.html import plotly_script, templates

LOOPBACK = "127.0.0.1"
_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?", re.IGNORECASE)
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data: blob:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)
_HEADERS = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-store"}
_PAGE = files("gdyn.coupling.explore") / "page"
_REPORT = files("gdyn.report.render") / "page"
_ASSETS: dict[str, Callable[[], bytes]] = {
    "plotly.js": plotly_script,
    "chart.js": (_REPORT / "chart.js").read_bytes,
    "report.css": (_REPORT / "page.css").read_bytes,
    **{file.name: file.read_bytes for file in _PAGE.iterdir() if file.name.endswith(("css", "js"))},
}


class Named(BaseModel):
    name: str
    text: str = ""
    values: Values = {}


def guarded(app: ASGIApp) -> ASGIApp:
    """Another site's page may reach this port: by its own name, or with its own origin."""

    async def checking(scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        own = _HOST.fullmatch(host) and headers.get("origin") in (None, f"http://{host}")
        refused = PlainTextResponse("gdyn explore answers only its own page.", 403)
        await (app if own else refused)(scope, receive, send)

    return checking


class Site:
    def __init__(self, session: Session, scratch: Path) -> None:
        self.latest, self.scratch = session, scratch
        self.sessions = {session.digest: session}  # a page keeps the one that it was loaded with
        self.given = [_described(session.overlays, 0)] if session.overlays else []
        self.running: dict[str, threading.Event] = {}  # by page
        self._runs = 0

    def app(self) -> ASGIApp:
        routes = [Route("/", self.page), *(Route(f"/{name}", _asset) for name in _ASSETS)]
        for answer in (self.run, self.slider, self.read, self.save, self.log):
            after = self._tidy if answer == self.run else None
            routes.append(Route(f"/{answer.__name__}", _as_json(answer, after), methods=["POST"]))
        return guarded(Starlette(routes=routes))

    def page(self, _: Request) -> Response:
        """Loading it reads the file again."""
        session, error = self.latest, ""
        try:
            session = Session(session.file, session.settings, session.overlays)
            session = self.latest = self.sessions.setdefault(session.digest, session)
        except GdynError as refused:
            error = f"The file has changed, and is refused. This is it as it was before.\n{refused}"
        name = Path(session.file.removeprefix("library:"))
        start = {
            "sliders": [session.sliders.slider(name) for name in session.sliders.parameters],
            "paths": session.sliders.paths,
            "logs": self.given,
            "flags": {k.removeprefix("$"): set_flag(k, v) for k, v in session.settings.items()},
            "scenario": session.digest,
        }
        template = templates().from_string((_PAGE / "page.html").read_text("utf-8"))
        title = session.scenario.title or name.name
        text = template.render(title=title, file=name, start=start, error=error)
        return HTMLResponse(text, headers=_HEADERS)

    def _session(self, request: Request) -> Session:
        if (digest := request.query_params.get("scenario", self.latest.digest)) in self.sessions:
            return self.sessions[digest]
        raise refusal("this page is of an earlier gdyn explore. Reload it.")

    async def run(self, request: Request) -> Json:
        """A page's new wish ends its earlier run."""
        asked, page = Asked.model_validate_json(await _body(request)), request.url.query
        cancel = threading.Event()
        self.running.get(page, threading.Event()).set()
        self.running[page] = cancel
        try:
            return await run_in_threadpool(self._shown, self._session(request), asked, cancel)
        finally:
            if self.running.get(page) is cancel:
                del self.running[page]

    def _shown(self, session: Session, asked: Asked, cancel: threading.Event) -> Json:
        try:
            shown = session.show(asked, cancel)
        except KeyboardInterrupt:
            return {"superseded": True}
        self._runs += 1
        return shown

    def _tidy(self) -> None:
        """After each answer. Left to itself, Python would stall a drag with many runs' garbage."""
        gc.collect()
        if self._runs in (1, 2):  # the solver's modules need not be looked through again
            gc.freeze()

    async def slider(self, request: Request) -> Json:
        asked = Named.model_validate_json(await _body(request))
        return self._session(request).sliders.slider(asked.name)

    async def read(self, request: Request) -> Json:
        asked = Named.model_validate_json(await _body(request))
        return {"value": self._session(request).sliders.read(asked.name, asked.text)}

    async def save(self, request: Request) -> Json:
        asked = Named.model_validate_json(await _body(request))
        path = await run_in_threadpool(self._session(request).save, asked.values, asked.name)
        return {"path": str(path)}

    async def log(self, request: Request) -> Json:
        """The browser sends the file's content. No path of the page's is ever opened."""
        content = await _body(request, limits.TABLE_BYTES)
        name = re.sub(r"[^\w .+-]", "_", request.query_params.get("name", ""))[-60:].strip(". ")
        file = Path(tempfile.mkdtemp(dir=self.scratch), name or "log")
        file.write_bytes(content)
        try:
            overlay = await run_in_threadpool(Overlay, file)
        except GdynError as error:
            raise refusal(str(error).replace(str(file), file.name)) from None
        self.latest.overlays.append(overlay)  # all sessions have the same list
        return _described(self.latest.overlays, len(self.latest.overlays) - 1)


def _described(overlays: list[Overlay], number: int) -> Json:
    overlay = overlays[number]
    columns = [column.title for column in overlay.columns]
    return {"number": number, "name": overlay.file.name, "columns": columns, "start": overlay.start}


def _asset(request: Request) -> Response:
    name = request.scope["path"][1:]
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    return Response(_ASSETS[name](), media_type=kind, headers=_HEADERS)


async def _body(request: Request, most: int = limits.SCENARIO_BYTES) -> bytes:
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > most:
            raise HTTPException(413, f"That is over the limit of {most} bytes.")
    return bytes(content)


def _as_json(
    answer: Callable[[Request], Awaitable[Json]], after: Callable[[], None] | None
) -> Callable[..., Awaitable[Response]]:
    async def answering(request: Request) -> Response:
        try:
            task = BackgroundTask(after) if after else None
            return JSONResponse(await answer(request), headers=_HEADERS, background=task)
        except GdynError as error:  # an answer like any other, for a page that is free to ask
            return JSONResponse({"error": str(error)}, headers=_HEADERS)
        except ValidationError as error:
            return PlainTextResponse(str(error), 400)

    return answering


def listen(port: int) -> socket.socket:
    """Port 0 takes a free one."""
    try:
        listening = socket.create_server((LOOPBACK, port))
    except OSError as error:
        message = f"port {port} cannot be used: {os.strerror(error.errno or 0)}."
        raise refusal(f"{message} Leave out --port to get a free one.") from None
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # else answers wait 40 ms
    return listening


def serve(session: Session, listening: socket.socket) -> None:
    """Until Ctrl-C, which it raises."""

    class Server(uvicorn.Server):
        def handle_exit(self, *signal: Any) -> None:
            for cancel in list(site.running.values()):
                cancel.set()
            super().handle_exit(*signal)

    with tempfile.TemporaryDirectory(prefix="gdyn-") as scratch:
        site = Site(session, Path(scratch))
        options: Json = {"lifespan": "off", "ws": "none", "proxy_headers": False}
        Server(uvicorn.Config(site.app(), log_level="warning", **options)).run([listening])
