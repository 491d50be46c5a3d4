"""The study's reports over HTTP, so that Dagster's UI can link to them."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from html import escape
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from stress_assets.study import VARIANTS

HOST = "127.0.0.1"
LATEST = "latest"
"""The address, under the server's, that leads to the report of the latest quarter."""

_INDEX = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Reports: {title}</title>
<body style="font: 17px/1.6 system-ui, sans-serif; max-width: 40em; margin: 3em auto; padding: 0 1em">
<h1>Reports: {title}</h1>
{links}
<p>A run writes the reports of the last quarter and of the latest stress test. For another quarter,
materialize its partition of the asset <code>report</code>.</p>
"""


class _Reports(SimpleHTTPRequestHandler):
    def __init__(self, *request: Any, folder: Path, title: str) -> None:
        self._folder, self._title = folder, title
        super().__init__(*request, directory=str(folder))

    def send_head(self) -> Any:
        # A web page whose own name resolves to this machine must not get to read them.
        if self.headers.get("Host", "").rpartition(":")[0] not in (HOST, "localhost"):
            return self.send_error(HTTPStatus.FORBIDDEN)
        quarters = sorted(
            (path.stem for path in self._folder.glob("[0-9]" * 4 + "Q[1-4].html")), reverse=True
        )
        if self.path == f"/{LATEST}" and quarters:
            return self._answer(HTTPStatus.FOUND, {"Location": f"/{quarters[0]}.html"})
        if self.path in ("/", f"/{LATEST}"):
            return self._answer(HTTPStatus.OK, {"Content-Type": "text/html"}, self._index(quarters))
        return super().send_head()

    def translate_path(self, path: str) -> str:
        found = re.fullmatch(rf"/{VARIANTS}/(\w[\w .+=-]*)/(\w+\.html)", unquote(path))
        if found:
            return str(self._folder.parent / VARIANTS / found[1] / self._folder.name / found[2])
        return super().translate_path(path)

    def _index(self, quarters: list[str]) -> str:
        items = "".join(f'<li><a href="/{each}.html">The report for {each}</a></li>' for each in quarters)
        links = f"<ul>{items}</ul>" if items else "<p>No report has been written yet.</p>"
        return _INDEX.format(title=escape(self._title), links=links)

    def _answer(self, status: HTTPStatus, headers: dict[str, str], page: str = "") -> BytesIO:
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        return BytesIO(page.encode())

    def log_message(self, *_: object) -> None:
        """Requests are not worth a line in the terminal."""


@contextmanager
def serving_reports(folder: Path, title: str) -> Iterator[str]:
    """Serve the folder on a free port for the block, and give its address."""
    folder.mkdir(exist_ok=True)
    with ThreadingHTTPServer((HOST, 0), partial(_Reports, folder=folder, title=title)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{HOST}:{server.server_port}/"
        finally:
            server.shutdown()
