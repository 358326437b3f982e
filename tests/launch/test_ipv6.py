"""`serve` and `join` over IPv6, on loopback."""

import os
import socket
import subprocess
import sys

import pytest

from bus.address import Address
from tests.support.commands import Command
from tests.support.days import ROOT
from tests.support.sample import sample_arguments, undisturbed

RESOLVER = """
import socket
look_up = socket.getaddrinfo
socket.getaddrinfo = lambda host, *rest, **named: look_up("::1" if host == "six.localhost" else host, *rest, **named)
"""
BOTH_FAMILIES = """
import socket, subprocess
from bus.address import Address
subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
with Address.parse("tcp://[::]:5555").listen():
    for host in ("::1", "127.0.0.1"):
        socket.create_connection((host, 5555)).close()
"""


@pytest.fixture
def port():
    try:
        holder = socket.socket(socket.AF_INET6)
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("::1", 0))
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    with holder:
        yield holder.getsockname()[1]


def test_a_run_is_joined_by_an_ipv6_address_and_by_a_name_that_has_no_other(tmp_path, port):
    (tmp_path / "sitecustomize.py").write_text(RESOLVER)
    options = {"cwd": tmp_path, "env": {"PYTHONPATH": os.pathsep.join(map(str, (ROOT, tmp_path)))}}
    number, name = f"tcp://[::1]:{port}", f"tcp://six.localhost:{port}"
    with (
        Command("serve", *sample_arguments(tmp_path), "--bind", name, "--agents", "dispatcher", **options) as server,
        Command("join", number, "--agents", "vehicles", "--processes", 1, **options) as by_number,
        Command("join", name, "--agents", "customers", "--processes", 1, **options) as by_name,
    ):
        assert server.result["digest"] == undisturbed()
        assert [by_number.status, by_name.status] == [0, 0]


def test_a_name_with_an_ipv4_address_or_none_is_left_to_zeromq(monkeypatch):
    def look_up(host, port, **_):
        if host == "none.localhost":
            raise socket.gaierror
        return [(socket.AF_INET6, 1, 6, "", ("::1", port)), (socket.AF_INET, 1, 6, "", ("127.0.0.1", port))]

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    for address in (Address("both.localhost", 1), Address("none.localhost", 1)):
        assert address.for_connecting() == address


def test_the_ipv6_wildcard_is_reached_by_both_families(port):
    if subprocess.run("unshare -n ip link", shell=True, capture_output=True).returncode:
        pytest.skip("a network namespace, which keeps the wildcard on loopback, needs root and iproute2")
    subprocess.run(["unshare", "-n", sys.executable, "-c", BOTH_FAMILIES], cwd=ROOT, check=True)
