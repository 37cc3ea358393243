"""Private network namespaces, so that no test touches the machine's own network.

    with Namespace() as ns:
        ns.sh("ip link add a type veth peer name b")
        ns.call(asyncio.run, main())      # any function, on a thread inside the namespace
        ns.popen(["tcpspec", "serve", ...])

A namespace goes when its last process and socket do. Without the privilege to make one the test
is skipped, or fails if CI=true.
"""

import ctypes
import os
import shlex
import subprocess
import sys
import threading
from concurrent.futures import Future

import pytest

_CLONE_NEWNET = 0x40000000
_SBIN = f"{os.environ.get('PATH', '')}:/usr/sbin:/sbin"


def unavailable(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def require_tun():
    if not os.access("/dev/net/tun", os.R_OK | os.W_OK):
        unavailable("needs access to /dev/net/tun")


def _libc(name, *arguments):
    if getattr(ctypes.CDLL(None, use_errno=True), name)(*arguments):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def in_thread(function, *arguments, **keywords):
    """Run a function on a new thread, which starts in the namespace of the caller."""
    future = Future()

    def run():
        try:
            future.set_result(function(*arguments, **keywords))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


class Namespace:
    def __init__(self):
        def create():
            _libc("unshare", _CLONE_NEWNET)
            return os.open("/proc/thread-self/ns/net", os.O_RDONLY)

        if sys.platform != "linux":
            unavailable("needs Linux")
        try:
            self._fd = in_thread(create).result()
        except OSError as error:
            unavailable(f"cannot make a network namespace ({error.strerror}): run as root")
        self.path = f"/proc/{os.getpid()}/fd/{self._fd}"
        self._processes = []
        self.sh("ip link set lo up")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self._processes:
            process.kill()
            with process:
                pass
        os.close(self._fd)

    def start(self, function, *arguments, **keywords):
        """Run a function inside the namespace. Returns a future."""

        def enter():
            _libc("setns", self._fd, _CLONE_NEWNET)
            return function(*arguments, **keywords)

        return in_thread(enter)

    def call(self, function, *arguments, **keywords):
        return self.start(function, *arguments, **keywords).result()

    def run(self, command, **keywords):
        """subprocess.run inside the namespace, with output captured."""
        keywords = {"capture_output": True, "timeout": 60, "env": _environment()} | keywords
        return self.call(subprocess.run, command, **keywords)

    def sh(self, *commands):
        """Run commands that must succeed. Returns the output of the last."""
        for command in commands:
            try:
                result = self.run(shlex.split(command), text=True)
            except FileNotFoundError as error:
                unavailable(f"needs the program {error.filename}")
            assert result.returncode == 0, f"{command}: {result.stdout}{result.stderr}"
        return result.stdout

    def popen(self, command, **keywords):
        """Start a process, which is killed on leaving the namespace."""
        process = self.call(subprocess.Popen, command, **{"env": _environment()} | keywords)
        self._processes.append(process)
        return process

    def sysctl(self, name, value):
        def write():
            with open(f"/proc/sys/{name.replace('.', '/')}", "w") as setting:  # noqa: PTH123
                setting.write(str(value))

        self.call(write)

    def veth(self, name, other, other_name):
        """Join this namespace to another by a veth pair, both ends up."""
        self.sh(f"ip link add {name} type veth peer name {other_name} netns {other.path}")
        self.sh(f"ip link set {name} up")
        other.sh(f"ip link set {other_name} up")

    def lose(self, percent):
        """Drop that share of the TCP packets to and from this namespace's kernel; 0 ends it."""
        rule = f"meta l4proto tcp numgen random mod 100 <= {percent - 1} drop;" if percent else ""
        chains = " ".join(
            f"chain {hook} {{ type filter hook {hook} priority 0; {rule} }};"
            for hook in ("input", "output")
        )
        self.sh(f"nft 'flush ruleset; table inet loss {{ {chains} }}'")


def _environment():
    return os.environ | {"PATH": _SBIN}
