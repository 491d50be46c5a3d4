"""The guard's decisions, on stand-ins: no socket is opened here."""

import socket
from types import SimpleNamespace

import pytest

from tests.network_guard import guarding_connection, guarding_lookup

STREAM = SimpleNamespace(family=socket.AF_INET, type=socket.SOCK_STREAM)
connect = guarding_connection(lambda self, address: "connected")
look_up = guarding_lookup(lambda host, port: "found")


@pytest.mark.parametrize("host", ["127.0.0.1", "::1", "localhost"])
def test_this_machine_is_reached(host):
    assert (look_up(host, 80), connect(STREAM, (host, 80))) == ("found", "connected")


@pytest.mark.parametrize("host", ["publisher.invalid", "127.0.0.1.invalid", "192.0.2.1", "2001:db8::1"])
def test_another_fails_the_test(host):
    with pytest.raises(pytest.fail.Exception, match="not this machine"):
        connect(STREAM, (host, 443))


def test_another_name_is_not_even_looked_up():
    with pytest.raises(pytest.fail.Exception, match="not this machine"):
        look_up("publisher.invalid", 443)


def test_the_guard_is_in_place():
    guarded = (socket.socket.connect, socket.socket.connect_ex, socket.getaddrinfo)
    assert {each.__module__ for each in guarded} == {"tests.network_guard"}
