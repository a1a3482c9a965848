"""The access code of a class's server. It stands before every request: pages, websocket, uploads and downloads."""

import asyncio
import hashlib
import hmac
import secrets
from collections.abc import Mapping
from urllib.parse import parse_qs

from starlette.requests import HTTPConnection, Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from sopcore.jobs.permissions import Limits, Person

_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"  # none that a back row could misread
_BROWSER, _PASS = "sop_browser", "sop_pass"
_MONTH = 30 * 24 * 3600
_FORM = """<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>SOP Lab</title>
<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">
<style>:root{color-scheme:light dark}body{font:17px system-ui,sans-serif;max-width:22em;margin:18vh auto;padding:0 1em}
input,button{font:inherit;box-sizing:border-box;width:100%;padding:.55em;margin:.4em 0;border-radius:8px;
border:1px solid #8a8f98}button{background:#1272b6;color:#fff;border:0}[role=alert]{color:#d55e00}</style></head>
<body><h1>SOP Lab</h1><form method="post"><label for="code">Access code, from your lecturer</label>
<input id="code" name="code" autocomplete="off" autocapitalize="characters" autofocus required>
<button>Enter</button><p role="alert">MESSAGE</p></form></body></html>"""


def _new_code(groups: int) -> str:
    return "-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(groups))


def _bare(code: str) -> bytes:
    return "".join(filter(str.isalnum, code)).upper().encode()


class Classroom:
    """Codes and passes last until the server stops. A browser's identity, and so its runs, outlasts that."""

    def __init__(self, limits: Limits) -> None:
        self.codes = {"visitor": _new_code(2), "lecturer": _new_code(3)}
        self._limits, self._secret = limits, secrets.token_bytes(32)

    def role_of(self, code: str) -> str | None:
        return next((role for role, own in self.codes.items() if hmac.compare_digest(_bare(own), _bare(code))), None)

    def pass_for(self, role: str, browser: str) -> str:
        return hmac.new(self._secret, f"{role} {browser}".encode(), "sha256").hexdigest()

    def person(self, cookies: Mapping[str, str]) -> Person | None:
        browser, shown = cookies.get(_BROWSER, ""), cookies.get(_PASS, "").encode()
        if hmac.compare_digest(shown, self.pass_for("lecturer", browser).encode()):
            return Person()
        if hmac.compare_digest(shown, self.pass_for("visitor", browser).encode()):
            return Person(hashlib.sha256(browser.encode()).hexdigest()[:12], self._limits)
        return None


classroom: Classroom | None = None  # set by the server, where it serves a class


class Gate:
    """ASGI middleware. Any address shows the form until a code is given; /login always does."""

    def __init__(self, app: ASGIApp, room: Classroom) -> None:
        self._app, self._room = app, room

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or (
            scope["path"] != "/login" and self._room.person(HTTPConnection(scope).cookies)
        ):
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            response = await self._ask(Request(scope, receive))
            response.headers["Cache-Control"] = "no-store"
            await response(scope, receive, send)

    async def _ask(self, request: Request) -> Response:
        if request.method != "POST":
            return HTMLResponse(_FORM.replace("MESSAGE", ""), 401)
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > 1000:
                break
        role = self._room.role_of(parse_qs(body.decode(errors="replace")).get("code", [""])[0])
        if role is None:
            await asyncio.sleep(1)
            return HTMLResponse(_FORM.replace("MESSAGE", "That code is not right."), 401)
        path = "" if request.url.path == "/login" else request.url.path.lstrip("/\\")
        response = RedirectResponse(f"/{path}?{request.url.query}".rstrip("?"), 303)
        browser = request.cookies.get(_BROWSER) or secrets.token_hex(16)
        for name, value in ((_BROWSER, browser), (_PASS, self._room.pass_for(role, browser))):
            response.set_cookie(name, value, _MONTH, httponly=True, secure=request.url.scheme == "https")
        return response
