"""Publishers that throttle, break off or answer with something else."""

import hashlib
import json
import threading
from contextlib import suppress
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from stress_assets import open_study
from stress_assets.fetching import FetchProgress, remember, web
from tests.fetching import replay
from tests.fetching.replay import Reply, as_json, status
from tests.inputs.importing import files

SVB = ("--cert", 24735, "--since", "2022Q4")
TED = b"DATE,TEDRATE\n2020-01-02,0.36\n2020-01-03,0.38\n2020-01-06,0.35\n2020-01-07,0.34\n"


@pytest.fixture
def one_file(study, server, publishers):
    publishers.files["/own/ted.csv"] = TED
    study.configure(
        f'[inputs]\nmax_file_mb = 1\n[fetch]\nurls = ["{server.url}/own/ted.csv"]\n{server.hosts()}'
    )
    return study


@pytest.mark.parametrize(
    ("fault", "waits"),
    [
        (status(503), [2, 4]),
        (status(429, Retry_After=30), [30, 30]),
        (status(429, Retry_After="Mon, 03 Apr 2023 15:00:45 GMT"), [45, 45]),
        (replay.broken_off, [2, 4]),
    ],
)
def test_a_passing_fault_is_waited_out(one_file, publishers, time, fault, waits):
    publishers.spoil("ted", fault, times=2)
    one_file("fetch")
    assert [each for each in time.waits if each >= 1] == waits
    assert len(one_file.read("market_indicators")) == 4


@pytest.mark.parametrize(
    ("fault", "cause", "attempts"),
    [
        (status(500), "500 Internal Server Error, after 4 attempts", 4),
        (status(403), "403 Forbidden", 1),
        (status(429, Retry_After=3600), "wait 60 minutes", 1),
        (replay.web_page, "a web page in place of data", 1),
        (lambda reply: Reply(TED, headers={"Content-Length": 10**9}), "limit of 1 MB", 1),
        (lambda reply: Reply(b"1" * 1_000_001, announces_length=False), "limit of 1 MB", 1),
    ],
)
def test_a_lasting_fault_is_named_and_nothing_is_kept(one_file, publishers, fault, cause, attempts):
    before = files(one_file)
    publishers.spoil("ted", fault)
    assert cause in one_file("fetch", fails=True) and len(publishers.requests) == attempts
    assert files(one_file) == before
    assert [path.name for path in (one_file.root / "downloads").iterdir() if path.stat().st_size] == []


def test_a_time_out_is_tried_again(one_file, publishers, time, monkeypatch):
    monkeypatch.setattr(web, "TIMEOUT_SECONDS", 0.05)
    given_up = threading.Event()
    publishers.spoil("ted", lambda reply: given_up.wait(30) and reply, times=1)
    output = one_file("fetch", fails=True)
    given_up.set()
    assert "no answer came in 0.05 seconds, after 4 attempts" in output


def test_a_proxy_of_the_environment_is_used(one_file, server, publishers, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", server.url)
    targets, reply = [], publishers.reply
    monkeypatch.setattr(
        publishers, "reply", lambda target, agent: targets.append(target) or reply(target, agent)
    )
    one_file("fetch")
    assert targets == [f"{server.url}/own/ted.csv"]


@pytest.mark.parametrize(
    ("part", "fault", "cause", "empty", "filled"),
    [
        ("failures", replay.cut_unannounced, "The FDIC: the answer is cut off", "banks", "market_indicators"),
        ("DBAA", replay.cut_unannounced, "FRED: the answer is cut off", "market_indicators", "banks"),
        (
            "financials",
            lambda reply: as_json({"errors": [{"detail": "No such index"}]}, 400),
            "400 Bad Request (No such index)",
            "banks",
            "market_indicators",
        ),
    ],
)
def test_a_source_is_taken_whole_or_not_at_all(study, publishers, part, fault, cause, empty, filled):
    publishers.spoil(part, fault)
    assert cause in study("fetch", *SVB, fails=True)
    assert study.read(empty).empty and len(study.read(filled))


@pytest.mark.parametrize(("hours", "asked"), [(1, ["202303"]), (24, ["202212", "202303"])])
def test_an_interrupted_fetch_resumes_unless_its_answers_are_old(study, publishers, time, hours, asked):
    class Interrupting(FetchProgress):
        def advanced(self, what, done, total):
            if done == 1:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        open_study(study.root).fetch(certs=[24735], since="2022Q4", progress=Interrupting())
    assert study.read("balance_sheets").empty
    publishers.mend()
    time.now += timedelta(hours=hours)
    study("fetch")
    assert publishers.asked(r"REPDTE:(\d{6})") == asked and len(study.read("balance_sheets")) == 1


def test_the_manifest_vouches_for_each_answer(one_file, server):
    one_file("fetch")
    downloads = one_file.root / "downloads"
    (answer,) = json.loads((downloads / "manifest.json").read_text())["received"]
    assert (answer["url"], answer["time"]) == (f"{server.url}/own/ted.csv", "2023-04-03T15:00:00Z")
    assert answer["sha256"] == hashlib.sha256(TED).hexdigest()
    (downloads / answer["file"]).write_bytes(TED.replace(b"0.36", b"0.63"))
    assert "is not what was received" in one_file("fetch", "--offline", fails=True)
    (downloads / "manifest.json").write_text("{")
    assert "manifest.json is damaged" in one_file("fetch", fails=True)


def test_later_choices_join_the_earlier_and_the_users_own_stand(study):
    study.configure('[stress]\nroll_forward = false\n[fetch]\ntickers = ["WAL"]  # ours\n')
    remember(study.study, {"tickers": ["brk.b", "WAL"]})
    settings = study.study.settings
    assert (settings.fetch.tickers, settings.fetch.since) == (["WAL", "BRK-B"], "2018Q2")
    assert not settings.stress.roll_forward and "# ours" in (study.root / "bankstress.toml").read_text()


def test_a_server_that_drips_is_given_up(study, server, monkeypatch):
    class Dripping(BaseHTTPRequestHandler):
        def do_GET(self):
            with suppress(OSError):
                self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
                while not over.wait(0.02):
                    self.wfile.write(b"1")

    over = threading.Event()
    monkeypatch.setattr(web, "TIMEOUT_SECONDS", 0.2)
    with ThreadingHTTPServer(("127.0.0.1", 0), Dripping) as slow:
        threading.Thread(target=slow.serve_forever, args=(0.01,), daemon=True).start()
        study.configure(f'[fetch]\nurls = ["http://127.0.0.1:{slow.server_port}/a.csv"]\n{server.hosts()}')
        output = study("fetch", fails=True)
        over.set()
        slow.shutdown()
    assert "bytes a second" in output


def test_a_file_that_is_cut_at_the_end_of_a_row_is_noted(one_file, publishers):
    one_file("fetch")
    publishers.files["/own/ted.csv"] = TED[: TED.index(b"2020-01-07")]
    assert "may be cut off" in one_file("fetch") and len(one_file.read("market_indicators")) == 4


def test_a_source_that_fails_names_its_file(study, server, publishers):
    publishers.spoil("fredgraph", status(403))
    assert f"download {server.url}/fred/graph/fredgraph.csv?id=" in study("fetch", *SVB, fails=True)
    assert len(study.read("balance_sheets"))
