"""Headless Chromium, and servers on this machine for it to open."""

import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import contextmanager
from functools import partial

from playwright.sync_api import sync_playwright

from tests.shared_data import require

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextmanager
def chromium_page(**device):
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    require(path, "needs Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        try:
            yield browser.new_page(viewport={"width": 1400, "height": 1000}, **device)
        finally:
            browser.close()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_until(condition, seconds=120):
    """A condition that takes long to test is tested seldom, which leaves the cores to what it waits for."""
    deadline = time.monotonic() + seconds
    while True:
        asked = time.monotonic()
        if found := condition():
            return found
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(min(0.05 + 2 * (time.monotonic() - asked), 3))


@contextmanager
def server(command, port=None, **options):
    """Run `command` for the block, which starts once the port answers."""

    def listening():
        assert process.poll() is None, f"{command} ended early"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    # A background job ignores interrupts, and would hand that on.
    hear = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        list(map(str, command)), start_new_session=True, preexec_fn=hear, **options
    ) as process:
        try:
            if port:
                wait_until(listening)
            yield process
        finally:
            if process.poll() is None:
                process.send_signal(signal.SIGINT)
                try:
                    process.wait(60)
                except subprocess.TimeoutExpired:
                    os.killpg(process.pid, signal.SIGKILL)
