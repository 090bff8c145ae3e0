"""Computers on a network of their own: namespaces joined by a bridge, each with its hostname and its clock."""

import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest

from .needs import program

PLAIN_LSL = "[log]\nlevel = -3\n"  # liblsl's defaults, which search the whole site: only ever for use in here


@contextmanager
def computers(clocks_ahead_s):
    """Yields a command prefix for each hostname. Nothing that runs there can reach the real network."""
    if sys.platform != "linux":
        pytest.skip("needs Linux's network namespaces")
    for name in ("unshare", "nsenter", "ip"):
        program(name)
    with ExitStack() as stack:
        switch_id = stack.enter_context(_holder(["unshare", "--map-root-user", "--net"]))
        switch = _enter(switch_id, "--net")
        _shell(switch, "ip link add lan type bridge mcast_snooping 0 && ip link set lan up")
        prefixes = {}
        for number, (hostname, ahead_s) in enumerate(clocks_ahead_s.items(), start=1):
            apart = ["unshare", "--net", "--uts", "--time", f"--monotonic={ahead_s}", "--fork"]
            holder_id = stack.enter_context(_holder([*switch, *apart]))
            prefixes[hostname] = prefix = _enter(holder_id, "--net", "--uts", "--time")
            _shell(switch, f"ip link add port{number} type veth peer name eth0 netns {holder_id}")
            _shell(switch, f"ip link set port{number} master lan up")
            _shell(prefix, f"hostname {hostname} && ip link set lo up && ip addr add 192.0.2.{number}/24 dev eth0")
            _shell(prefix, "ip link set eth0 up && ip route add default dev eth0")
        yield prefixes


def set_cable(prefix, *, plugged):
    _shell(prefix, "ip link set eth0 up && ip route add default dev eth0" if plugged else "ip link set eth0 down")


@contextmanager
def _holder(command):
    """A process that keeps its namespaces alive until its input closes."""
    pipe = subprocess.PIPE
    with subprocess.Popen([*command, "sh", "-c", "echo $$; exec cat"], stdin=pipe, stdout=pipe, stderr=pipe) as process:
        process_id = process.stdout.readline()
        if not process_id:
            pytest.skip(f"needs permission to make namespaces: {process.stderr.read().decode()}")
        yield int(process_id)


def _enter(process_id, *namespaces):
    return ["nsenter", f"--target={process_id}", "--user", "--preserve-credentials", *namespaces]


def _shell(prefix, line):
    subprocess.run([*prefix, "sh", "-c", line], check=True)
