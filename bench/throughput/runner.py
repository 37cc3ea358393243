"""Take the measurements. Every run gets a new network and a new server process."""

import resource
import select
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from .build import build_client, build_server, environment, python_command
from .catalogue import STARTUP, Measure, Server
from .commands import BenchError, last_line, run
from .network import Loss, Namespace, build_network

# A timeout stops a transfer for 200 ms, about once a second. A short run would only count them.
LONGER_WITH_LOSS = 5
_PATIENCE_SECONDS = 20
_EXIT_SECONDS = 3
# Stops a server that buffers the endless source without limit.
_MEMORY_BYTES = 4 * 2**30


@dataclass(frozen=True)
class Plan:
    servers: Sequence[Server]
    measures: Sequence[Measure]
    duration: float
    repeats: int
    cpu: int
    profiles: Path | None

    def profile_path(self, server: Server, measure: Measure) -> Path | None:
        if self.profiles and server.is_ours and not server.commit and measure is not STARTUP:
            return self.profiles / f"{server.name}-{measure.name}.prof"
        return None


@dataclass
class Result:
    """The runs of one measure on one server. One failed run voids the figure."""

    figures: list[float] = field(default_factory=list)
    losses: list[tuple[Loss, Loss]] = field(default_factory=list)
    failure: str | None = None

    @property
    def median(self) -> float | None:
        return None if self.failure else statistics.median(self.figures)


Results = dict[tuple[Server, Measure], Result]


def measure_all(plan: Plan, directory: Path) -> Results:
    """Servers take turns within each repeat, so a slow spell of the machine falls on all.

    Every other repeat goes backwards, since a run pays for the clearing up of the one before.
    """
    results = {
        (server, measure): Result()
        for measure in plan.measures
        for server in plan.servers
        if measure.applies_to(server)
    }
    client = build_client(directory)
    commands = _build_servers(plan, directory, results)
    for repeat in range(1, plan.repeats + 1):
        for (server, measure), result in list(results.items())[:: 1 if repeat % 2 else -1]:
            if result.failure:
                continue
            try:
                if measure is STARTUP:
                    _time_startup(server, directory, result)
                else:
                    _run_client(plan, client, commands[server], server, measure, result)
            except BenchError as error:
                result.failure = str(error)
            outcome = result.failure or f"{result.figures[-1]:,.1f}"
            print(
                f"{repeat}/{plan.repeats} {measure.name} {server.name}: {outcome}", file=sys.stderr
            )
    return results


def _build_servers(plan: Plan, directory: Path, results: Results) -> dict[Server, list[str]]:
    commands = {}
    for server in plan.servers:
        own = [result for (owner, _), result in results.items() if owner is server]
        try:
            if own:
                commands[server] = build_server(server, directory)
        except BenchError as error:
            print(f"{server.name}: {error}", file=sys.stderr)
            for result in own:
                result.failure = str(error)
    return commands


def _time_startup(server: Server, directory: Path, result: Result) -> None:
    own = [*environment(server, directory), *python_command("startup"), *server.options]
    with ExitStack() as cleanup:
        command = [*Namespace(cleanup).enter, *own]
        result.figures.append(float(run("start-up", command)) * STARTUP.scale)


def _run_client(
    plan: Plan, client: str, command: list[str], server: Server, measure: Measure, result: Result
) -> None:
    if profile := plan.profile_path(server, measure):
        command = [*command, "--profile", str(profile)]
    with ExitStack() as cleanup:
        network = build_network(cleanup, server.link, measure.lossy)
        with serving([*network.server.enter, *command]):
            duration = plan.duration * (LONGER_WITH_LOSS if measure.lossy else 1)
            load = [*network.client.enter, client, measure.client_mode, str(duration)]
            rate = float(run("client", load, timeout=duration + _PATIENCE_SECONDS))
        if measure.lossy:
            result.losses.append(network.losses())
        result.figures.append(rate * measure.scale)


@contextmanager
def serving(command: list[str]) -> Iterator[None]:
    pipe = subprocess.PIPE
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log) as process,
    ):
        assert process.stdout
        failure = None
        try:
            resource.prlimit(process.pid, resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
            answered, _, _ = select.select([process.stdout], [], [], _PATIENCE_SECONDS)
            if not answered or process.stdout.readline() != b"ready\n":
                raise BenchError("the server did not start")
            yield
        except BenchError as error:
            failure = str(error)
        finally:
            status = _dismiss(process)
        if status and not failure:
            failure = f"the server ended with status {status}"
        if failure:
            log.seek(0)
            said = log.read()
            sys.stderr.write(said[-4000:])
            raise BenchError(f"{failure} (server: {last_line(said)})")


def _dismiss(process: subprocess.Popen[bytes]) -> int | None:
    """Return the exit status, or None if the server lingered and had to be killed."""
    try:
        process.communicate(timeout=_EXIT_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        return None
    return process.returncode
