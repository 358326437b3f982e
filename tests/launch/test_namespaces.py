"""A day across three hosts, each a network namespace that this test makes."""

import os
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from bus.keys import make_keys
from tests.support.commands import Command, latest_time
from tests.support.sample import sample_arguments, undisturbed

SERVER = "10.77.0.1"


def ip(*arguments):
    subprocess.run(["ip", *arguments], check=True, capture_output=True)


@pytest.fixture
def hosts():
    """The server's namespace has a bridge, to which the other two are wired."""
    names = [f"cartofleet-{os.getpid()}-{n}" for n in range(3)]
    with ExitStack() as cleanup:
        try:
            for name in names:
                ip("netns", "add", name)
                cleanup.callback(ip, "netns", "delete", name)
                ip("-n", name, "link", "set", "lo", "up")
        except (OSError, subprocess.CalledProcessError):
            reason = "making network namespaces needs root" if shutil.which("ip") else "iproute2 is not installed"
            (pytest.fail if os.environ.get("CARTOFLEET_REQUIRE_NAMESPACES") else pytest.skip)(reason)
        ip("-n", names[0], "link", "add", "hub", "up", "type", "bridge")
        ip("-n", names[0], "address", "add", f"{SERVER}/24", "dev", "hub")
        for n, name in enumerate(names[1:], start=2):
            ip("-n", names[0], "link", "add", f"port{n}", "type", "veth", "peer", "name", "wire", "netns", name)
            ip("-n", names[0], "link", "set", f"port{n}", "master", "hub", "up")
            ip("-n", name, "address", "add", f"10.77.0.{n}/24", "dev", "wire")
            ip("-n", name, "link", "set", "wire", "up")
        yield names


def test_a_cut_link_only_delays_the_day(tmp_path, hosts):
    expected, logs, address = undisturbed(), tmp_path / "run", f"tcp://{SERVER}:5555"
    first, second = make_keys(tmp_path / "keys", ["first", "second"])
    serving = "--bind", address, "--keys", tmp_path / "keys", "--logs", logs, "--speed", 100, "--timeout", 60
    on = [{"prefix": ("ip", "netns", "exec", name)} for name in hosts]
    with (
        Command("serve", *sample_arguments(tmp_path), *serving, **on[0]) as server,
        Command("join", address, "--agents", "dispatcher", "customers", "--key", first, **on[1]) as office,
        Command("join", address, "--agents", "vehicles", "--key", second, **on[2]) as garage,
    ):
        server.reach(logs, 30)
        told = len(server.stderr)
        ip("-n", hosts[0], "link", "set", "port3", "down")
        server.says("Waiting for vehicle:1", after=told)
        held_at = latest_time(logs)
        ip("-n", hosts[0], "link", "set", "port3", "up")
        assert server.result["digest"] == expected
        assert (office.status, garage.status) == (0, 0)
        assert held_at < max(route["track"][-1][0] for route in server.result["routes"])
