"""Debian's Firefox, driven over WebDriver BiDi. Playwright needs a build of its own."""

import base64
import json
import shutil
from contextlib import contextmanager
from itertools import count

from websockets.sync.client import connect

from tests.browser import free_port, server, wait_until
from tests.shared_data import require

_OFFLINE = {"network.dns.disabled": True, "network.proxy.type": 1}
_OFFLINE |= {f"network.proxy.{kind}": "127.0.0.1" for kind in ("http", "ssl")}
"""Firefox asks its makers for updates. Its proxy is a closed port on this machine."""


class Tab:
    def __init__(self, socket):
        self._socket, self._ids, self.logged = socket, count(1), []
        self._send("session.new", capabilities={})
        self._send("session.subscribe", events=["log.entryAdded"])
        self._context = self._send("browsingContext.create", type="tab")["context"]

    def _send(self, method, **params):
        self._socket.send(json.dumps({"id": (own := next(self._ids)), "method": method, "params": params}))
        while (answer := json.loads(self._socket.recv(120))).get("id") != own:
            self.logged.append(answer["params"]["text"])
        assert answer["type"] == "success", answer
        return answer["result"]

    def open(self, path, width, height):
        self._send(
            "browsingContext.setViewport", context=self._context, viewport={"width": width, "height": height}
        )
        self._send("browsingContext.navigate", context=self._context, url=path.as_uri(), wait="complete")

    def evaluate(self, expression):
        script = f"(async () => JSON.stringify((await ({expression})) ?? null))()"
        found = self._send(
            "script.evaluate", expression=script, target={"context": self._context}, awaitPromise=True
        )
        assert found["type"] == "success", found["exceptionDetails"]["text"]
        return json.loads(found["result"]["value"])

    def fill(self, selector, value):
        self.evaluate(
            f"""((field) => {{
                field.value = {json.dumps(value)};
                for (const kind of ["input", "change"]) field.dispatchEvent(new Event(kind, {{bubbles:
                true}})); }})(document.querySelector({json.dumps(selector)}))"""
        )

    def settle(self):
        self.evaluate("new Promise((resume) => setTimeout(resume, 50))")
        wait_until(lambda: self.evaluate("document.body.dataset.drawn"))

    def pdf(self):
        return base64.b64decode(self._send("browsingContext.print", context=self._context)["data"])


@contextmanager
def firefox_tab(profile):
    path, port = shutil.which("firefox-esr") or shutil.which("firefox"), free_port()
    require(path, "needs Firefox on the PATH")
    preferences = _OFFLINE | {f"network.proxy.{kind}_port": free_port() for kind in ("http", "ssl")}
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in preferences.items())
    (profile / "user.js").write_text("\n".join(lines), encoding="utf-8")
    command = [path, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", port]
    with (
        server(command, port),
        connect(f"ws://127.0.0.1:{port}/session", proxy=None, max_size=None) as socket,
    ):
        yield Tab(socket)
