"""Keeps the tests on this machine. It fails the test outright, so that no retry can swallow the fault."""

import ipaddress
import socket

import pytest


def _address(host):
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def require_this_machine(host):
    host = host.decode() if isinstance(host, bytes) else host
    address = _address(host)
    is_own = address.is_loopback or address.is_unspecified if address else False
    if not is_own and host not in (None, "", "localhost", socket.gethostname()):
        pytest.fail(f"The test tried to reach {host}, which is not this machine.")


def guarding_connection(connect):
    def guarded(self, address):
        # Connecting a datagram socket sends nothing. Dask does it to learn its own address.
        if self.family in (socket.AF_INET, socket.AF_INET6) and self.type == socket.SOCK_STREAM:
            require_this_machine(address[0])
        return connect(self, address)

    return guarded


def guarding_lookup(look_up):
    def guarded(host, *arguments, **options):
        if not _address(host):
            require_this_machine(host)
        return look_up(host, *arguments, **options)

    return guarded


def install(patch):
    for name in ("connect", "connect_ex"):
        patch.setattr(socket.socket, name, guarding_connection(getattr(socket.socket, name)))
    patch.setattr(socket, "getaddrinfo", guarding_lookup(socket.getaddrinfo))
    # yfinance would otherwise connect through libcurl, which Python's sockets do not see.
    patch.setenv("YF_DISABLE_CURL_CFFI", "1")
