"""The study's reports over HTTP, so that Dagster's UI can link to them."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

HOST = "127.0.0.1"


class _Reports(SimpleHTTPRequestHandler):
    def send_head(self) -> Any:
        # A web page whose own name resolves to this machine must not get to read them.
        if self.headers.get("Host", "").rpartition(":")[0] not in (HOST, "localhost"):
            return self.send_error(HTTPStatus.FORBIDDEN)
        return super().send_head()

    def log_message(self, *_: object) -> None:
        """Requests are not worth a line in the terminal."""


@contextmanager
def serving_reports(folder: Path) -> Iterator[str]:
    """Serve the folder on a free port for the block, and give its address."""
    folder.mkdir(exist_ok=True)
    with ThreadingHTTPServer((HOST, 0), partial(_Reports, directory=str(folder))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{HOST}:{server.server_port}/"
        finally:
            server.shutdown()
