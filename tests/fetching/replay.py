"""The publishers, played by a server on 127.0.0.1 from recorded answers."""

import csv
import json
import re
import threading
from dataclasses import dataclass, field
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests.shared_data import shared

HOSTS = ("fdic", "fred", "sec", "sec_data", "federal_reserve")


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    announces_length: bool = True


def as_json(answer, status=200):
    return Reply(json.dumps(answer).encode(), status)


def sample(name):
    return shared(f"samples/{name}").read_bytes()


@cache
def fdic_fields(endpoint):
    rows = csv.DictReader(sample("fdic/fields.csv").decode().splitlines())
    return {row["field"] for row in rows if row["endpoint"] == endpoint}


def _test_of(term):
    """A term of the FDIC's filters, as a test of a row. Values are compared as text."""
    name, _, value = term.partition(":")
    if least := re.fullmatch(r"\[(\d+) TO \*\]", value):
        return lambda row: row.get(name, 0) >= int(least[1])
    values = {each.strip('"') for each in value.strip("()").split(" OR ")}
    return lambda row: str(row.get(name)) in values


class Publishers:
    def __init__(self):
        recorded = [each["data"] for each in json.loads(sample("fdic/SIVB.json"))["data"]]
        bank = {"CERT": 24735, "RSSDID": 802866, "NAME": "SILICON VALLEY BANK"}
        bank |= {"CITY": "SANTA CLARA", "STALP": "CA"}
        self.fdic = {
            "financials": [row | bank for row in recorded],
            "failures": [
                {"CERT": 24735, "NAME": bank["NAME"], "FAILDATE": "3/10/2023", "RESTYPE": "FAILURE"},
                {"CERT": 2, "NAME": "BANK 2", "FAILDATE": "1/16/2009", "RESTYPE": "ASSISTANCE"},
                {"NAME": "AN OLD BANK", "FAILDATE": "5/28/1934", "RESTYPE": "FAILURE"},
            ],
        }
        self.files = {
            "/sec/files/company_tickers.json": sample("sec/company_tickers.json"),
            "/sec_data/api/xbrl/companyfacts/CIK0000019617.json": sample("sec/JPM-since-2017.json"),
        }
        for path in [*shared("samples/fed").iterdir(), *shared("samples/fed-earlier").glob("2025*")]:
            self.files[f"/federal_reserve/supervisionreg/files/{path.name}"] = path.read_bytes()
        self.last_yield = "2023-03-31"
        self.requests, self.agents, self._faults = [], {}, []

    def spoil(self, part, fault, times=1000):
        """`fault` turns the reply to a request with this part in it into another."""
        self._faults.append([part, fault, times])

    def mend(self):
        self._faults.clear()
        self.requests.clear()

    def asked(self, pattern):
        return [found[0] for each in self.requests if (found := re.findall(pattern, each))]

    def _bank_find(self, endpoint, query):
        limit, offset = int(query.get("limit", 10)), int(query.get("offset", 0))
        fields = [name for name in query["fields"].split(",") if name in fdic_fields(endpoint)]
        if limit > (500 if len(fields) > 250 else 10_000):
            return as_json({"errors": [{"detail": "limit is too large"}]}, 400)
        tests = [_test_of(term) for term in query.get("filters", "").split(" AND ") if term]
        rows = [row for row in self.fdic[endpoint] if all(test(row) for test in tests)]
        if "sort_order" in query:
            rows.sort(key=lambda row: row.get(query["sort_by"], 0))
        elif offset:
            rows.reverse()
        page = [{name: row[name] for name in fields if name in row} for row in rows[offset : offset + limit]]
        return as_json({"meta": {"total": len(rows)}, "data": [{"data": row} for row in page]})

    def _fred(self, query):
        """The five-year yield is recorded, and stands in for the others."""
        days = sample("fred/DGS5.csv").decode().splitlines()[1:]
        rows = [row for row in days if query["cosd"] <= row[:10] <= self.last_yield]
        return Reply("\n".join([f"observation_date,{query['id']}", *rows, ""]).encode())

    def _answer(self, path, query, agent):
        if path.startswith("/fdic/banks/"):
            return self._bank_find(path.rpartition("/")[2], query)
        if path == "/fred/graph/fredgraph.csv":
            return self._fred(query)
        if path.startswith("/sec") and "@" not in agent:
            return Reply(b"<html>Undeclared automated tool</html>", 403)
        return Reply(self.files[path]) if path in self.files else Reply(b"<html>Not found</html>", 404)

    def reply(self, target, agent):
        parts = urlsplit(target)
        query = dict(parse_qsl(parts.query))
        request = " ".join([parts.path, *(f"{key}={value}" for key, value in query.items())])
        self.requests.append(request)
        self.agents[parts.path.split("/")[1]] = agent
        reply = self._answer(parts.path, query, agent)
        for fault in self._faults:
            if fault[0] in request and fault[2]:
                fault[2] -= 1
                reply = fault[1](reply)
        return reply


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        reply = self.server.publishers.reply(self.path, self.headers["User-Agent"])
        self.send_response(reply.status)
        length = {"Content-Length": len(reply.body)} if reply.announces_length else {}
        for name, value in (length | reply.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(reply.body)

    def log_message(self, *_):
        pass


class Server(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.publishers, self.url = Publishers(), f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def hosts(self):
        """The settings that point every publisher here."""
        return "[fetch.hosts]\n" + "".join(f'{host} = "{self.url}/{host}"\n' for host in HOSTS)


def broken_off(reply):
    return Reply(reply.body[:-40], headers={"Content-Length": len(reply.body)})


def cut_unannounced(reply):
    return Reply(reply.body[:-3], announces_length=False)


def web_page(reply):
    return Reply(b"\n<!DOCTYPE html><html><body>Down for maintenance</body></html>")


def status(code, **headers):
    return lambda reply: Reply(
        b"no", code, {name.replace("_", "-"): value for name, value in headers.items()}
    )
