"""Requests over HTTP: paced, limited in size, and tried again where a fault may pass."""

import json
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

import httpx
import tenacity

from stress_assets import __version__
from stress_assets.fetching import clock
from stress_assets.fetching.answers import FetchError, MissingError, PassingError, require_data
from stress_assets.files.saving import naming

ATTEMPTS = 4
TIMEOUT_SECONDS = 60.0
_LONGEST_WAIT_SECONDS = 300
_LONGEST_COMPLAINT_BYTES = 10_000
_SLOWEST_BYTES_A_SECOND = 5_000
_AGENT = f"bankstress/{__version__}"

Result = TypeVar("Result")


@dataclass(frozen=True)
class Request:
    url: str
    name: str
    """Of the file that keeps the answer."""
    subject: str
    """What is asked for, whatever the host. A later fetch tells by it what the study already has."""
    check: Callable[[Path], object] = lambda path: None
    """Raises if the answer is not whole."""
    contact: str = ""
    may_hold_key: bool = False
    as_httpx: bool = False
    """Whether it goes by the name of the library that sends it, and not by ours."""

    @property
    def shown(self) -> str:
        """The address for the manifest and for messages: without a login, or a query that may hold a key."""
        parts = urlsplit(self.url)
        query = "..." if self.may_hold_key and parts.query else parts.query
        return parts._replace(netloc=parts.netloc.rpartition("@")[2], query=query, fragment="").geturl()


def _wait(state: tenacity.RetryCallState) -> float:
    fault = state.outcome.exception() if state.outcome else None
    return max(2.0**state.attempt_number, fault.retry_after if isinstance(fault, PassingError) else 0)


def with_retries(attempt: Callable[[], Result]) -> Result:
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(PassingError),
        stop=tenacity.stop_after_attempt(ATTEMPTS),
        wait=_wait,
        sleep=clock.sleep,
        reraise=True,
    )
    try:
        return retrying(attempt)
    except PassingError as fault:
        raise PassingError(f"{fault}, after {ATTEMPTS} attempts") from None


def _retry_after(response: httpx.Response) -> float:
    """In seconds. The header gives those, or a time."""
    header = response.headers.get("Retry-After", "").strip()
    try:
        if header.isdigit():
            return float(header)
        return (parsedate_to_datetime(header) - clock.now()).total_seconds()
    except (TypeError, ValueError):
        return 0


def _complaint(response: httpx.Response) -> str:
    """What the FDIC says of a bad request."""
    try:
        errors = json.loads(next(response.iter_bytes(_LONGEST_COMPLAINT_BYTES), b""))["errors"]
        return f" ({'; '.join(each['detail'] for each in errors)})"
    except (ValueError, KeyError, TypeError):
        return ""


def _require_success(response: httpx.Response, request: Request) -> None:
    if response.is_success:
        return
    status = f"the answer is {response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}"
    if response.status_code in (408, 429) or response.is_server_error:
        if (wait := _retry_after(response)) > _LONGEST_WAIT_SECONDS:
            raise FetchError(f"{status}, and asks to wait {wait / 60:,.0f} minutes. Fetch again then")
        raise PassingError(status, wait)
    if response.status_code == 404:
        raise MissingError(status)
    # A complaint may repeat the request, with its contact or key.
    raise FetchError(status if request.contact or request.may_hold_key else status + _complaint(response))


@contextmanager
def _at_a_pace(client: httpx.Client, target: Path) -> Iterator[None]:
    """Close the client if the answer falls behind. httpx only limits the wait for each next byte, which a
    server that drips never reaches."""
    target.unlink(missing_ok=True)
    started, done, too_slow = time.monotonic(), threading.Event(), threading.Event()

    def watch() -> None:
        while not done.wait(TIMEOUT_SECONDS / 20):
            received = target.stat().st_size if target.exists() else 0
            if time.monotonic() - started > 1.5 * TIMEOUT_SECONDS + received / _SLOWEST_BYTES_A_SECOND:
                too_slow.set()
                client.close()
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except httpx.TransportError:
        if not too_slow.is_set():
            raise
    finally:
        done.set()
    if too_slow.is_set():
        raise PassingError(f"the answer comes at under {_SLOWEST_BYTES_A_SECOND:,} bytes a second")


class Web:
    def __init__(self, max_file_mb: int, per_second: float) -> None:
        self._max_file_mb, self._pause = max_file_mb, 1 / per_second
        self._client: httpx.Client | None = None

    def close(self) -> None:
        if self._client:
            self._client.close()

    def _ready_client(self) -> httpx.Client:
        """After the pause that the publisher asks for between requests."""
        if self._client and not self._client.is_closed:
            clock.sleep(self._pause)
            return self._client
        try:
            self._client = httpx.Client(timeout=TIMEOUT_SECONDS, follow_redirects=True)
        except (OSError, ValueError, ImportError, httpx.InvalidURL) as fault:
            raise FetchError(
                "the proxy or the certificates that the environment names cannot be used "
                f"({type(fault).__name__})"
            ) from None
        return self._client

    def _require_size(self, size: int) -> None:
        if size > self._max_file_mb * 1e6:
            raise FetchError(
                f"the answer is past the limit of {self._max_file_mb:,} MB, max_file_mb under [inputs]"
            )

    def _attempt(self, request: Request, target: Path) -> None:
        headers = {} if request.as_httpx else {"User-Agent": f"{_AGENT} {request.contact}".strip()}
        client = self._ready_client()
        try:
            with _at_a_pace(client, target), client.stream("GET", request.url, headers=headers) as response:
                _require_success(response, request)
                if (announced := response.headers.get("Content-Length", "")).isdigit():
                    self._require_size(int(announced))
                with naming(target), target.open("wb") as file:
                    for chunk in response.iter_bytes():
                        self._require_size(file.tell() + len(chunk))
                        file.write(chunk)
        except httpx.TimeoutException:
            raise PassingError(f"no answer came in {TIMEOUT_SECONDS:g} seconds") from None
        except (httpx.ConnectError, httpx.ProxyError) as fault:
            raise PassingError(f"there is no connection ({fault})") from None
        except (httpx.NetworkError, httpx.RemoteProtocolError, httpx.DecodingError):
            raise PassingError("the transfer is cut off") from None
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as fault:
            raise FetchError(f"the address cannot be followed ({type(fault).__name__})") from None
        require_data(target)
        request.check(target)

    def download(self, request: Request, target: Path) -> None:
        with_retries(lambda: self._attempt(request, target))
