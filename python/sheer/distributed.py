"""`sheer batch` over a Dask cluster, with the same pictures, report and resuming.

Every machine needs this version of sheer, and must see the inputs, the output folder and the caller's working
directory under the same paths.
"""

import itertools
import json
import os
import subprocess
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from . import _native
from ._options import Path, SaveOptions, check_keywords
from ._typing import NotRequired, Unpack

try:
    import distributed as dask
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("sheer.distributed needs Dask: apt install python3-distributed, or pip install "
                              "distributed", name=error.name) from error

__all__ = ["Record", "batch"]


class _BatchOptions(SaveOptions, total=False):
    format: Literal["png", "webp", "jpg", "exr", "gif", "apng", "mp4", "webm"]
    names: str
    contact_sheet: Path | None
    timeout: float
    force: bool


class Record(TypedDict):
    """A line of report.jsonl."""

    input: str
    output: str | None
    frame: int | None
    status: Literal["rendered", "skipped", "failed"]
    error: str | None
    warnings: list[str]
    seconds: float
    triangles: int
    uses: list[str]
    stamp: str
    other_outputs: NotRequired[list[str]]
    source: NotRequired[str]
    lookups: NotRequired[list[list[str]]]


@dataclass(frozen=True)
class _Run:
    """What a machine needs to know to take part in one call of `batch`."""

    name: str
    version: str
    words: tuple[bytes, ...]
    directory: bytes
    timeout: float


# Reading and drawing go on in a process of their own, so that a crash or a hang costs only one picture.
_SERVE_JOBS = """
from sheer import _native
os.chdir(sys.argv[1])
_native.serve_jobs([os.fsencode(word) for word in sys.argv[2:]])
"""

# Dask's workers import the main script of the process that starts them, so that process is not the caller's. It lives
# until its standard input closes, which it does however the caller ends. Each node serves HTTP, dashboard or not, on
# every interface unless it is given an address.
_HOST_CLUSTER = """
import distributed
with distributed.LocalCluster(n_workers=int(sys.argv[1]), threads_per_worker=1, host="127.0.0.1",
                              dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                              worker_dashboard_address="127.0.0.1:0") as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""

# On each of the cluster's workers: the idle drawing processes of each run.
_idle_processes: dict[str, list[_native.Worker]] = {}


def _python_command(code: str) -> list[str]:
    """Runs code that imports this very package, whatever the working directory."""
    package_home = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    search = f"[{package_home!a}, *filter(None, sys.path)]"  # an empty entry is the working directory
    return [sys.executable, "-c", f"import os, sys; sys.path[:] = {search}{code}"]


def _start_process(run: _Run) -> _native.Worker:
    if run.version != _native.version:
        raise _native.Error(f"a worker has sheer {_native.version}, but the caller has {run.version}")
    if not os.path.isdir(run.directory):
        raise _native.Error(f"a worker cannot see the caller's working directory, {os.fsdecode(run.directory)}")
    return _native.Worker([*map(os.fsencode, _python_command(_SERVE_JOBS)), run.directory, *run.words], run.timeout)


def _make_picture(run: _Run, job: tuple[bytes, bytes, int | None]) -> str:
    idle = _idle_processes.setdefault(run.name, [])
    try:
        process = idle.pop()
    except IndexError:
        process = _start_process(run)
    line = process.run(*job)
    idle.append(process)
    return line


def _end_processes(run: _Run) -> None:
    _idle_processes.pop(run.name, None)


def _leave_cluster(client: Any, run: _Run) -> None:
    # A worker that has died has no processes to end.
    with suppress(OSError):
        client.run(_end_processes, run, on_error="ignore")


def _start_local_cluster(workers: int, stack: ExitStack) -> str:
    """Its scheduler's address. In a session of its own, so that Ctrl-C reaches only the caller."""
    host = stack.enter_context(subprocess.Popen([*_python_command(_HOST_CLUSTER), str(workers)], text=True,
                                                stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True))
    assert host.stdout
    if address := host.stdout.readline().strip():
        return address
    raise _native.Error(f"the local Dask cluster did not start (exit code {host.wait()})")


def _connect(scheduler: Any, workers: int, stack: ExitStack) -> Any:
    if isinstance(scheduler, dask.Client):
        return scheduler
    if scheduler is None:
        scheduler = _start_local_cluster(workers, stack)
    return stack.enter_context(dask.Client(scheduler, set_as_default=False))


def _outcomes(client: Any, run: _Run, jobs: dict[int, tuple[bytes, bytes, int | None]]) -> Iterator[tuple[int, str]]:
    """Each job's place and report line, as it ends. The scheduler holds a few jobs a thread, however many there are."""
    waiting = iter(jobs)
    running: dict[Any, int] = {}
    finished = dask.as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for place in itertools.islice(waiting, count):
            future = client.submit(_make_picture, run, jobs[place], key=f"sheer-{run.name}-{place}")
            running[future] = place
            finished.add(future)

    try:
        # Room too for a cluster that is still growing.
        submit(max(256, 4 * sum(client.nthreads().values())))
        for future in finished:
            try:
                line = future.result()
            except dask.KilledWorker:
                cause = f"{os.fsdecode(jobs[running[future]][0])}: every worker that took it died"
                line = json.dumps({"status": "failed", "error": cause.encode(errors="replace").decode()})
            yield running.pop(future), line
            submit(1)
    finally:
        client.cancel(list(running))


def batch(inputs: Path | Iterable[Path], output: Path, *, scheduler: Any = None, workers: int | None = None,
          quiet: bool = False, **options: Unpack[_BatchOptions]) -> list[Record]:
    """Renders files and folders of models into the folder `output`, and returns the report's line for each picture.

    Each picture is one task, so `animate=N` or `turntable=N` spreads the frames of one model over the cluster.
    `scheduler` is an address, a Dask cluster or a Dask client; with none, a cluster of `workers` processes (one a
    core) is started on this machine. The options are the flags of `sheer batch`. A model that fails raises nothing:
    its line has the status "failed".
    """
    check_keywords(options, ["jobs"], "give workers=N")
    paths = [inputs] if isinstance(inputs, (str, bytes, os.PathLike)) else inputs
    batch = _native.PendingBatch([os.fsencode(path) for path in paths], {"output": output, **options})
    with ExitStack() as stack:
        stack.callback(batch.close)
        client = None
        while jobs := batch.next_round():
            client = client or _connect(scheduler, min(workers or len(os.sched_getaffinity(0)), len(jobs)), stack)
            words = batch.worker_words(options.get("threads") or 1)
            run = _Run(uuid.uuid4().hex, _native.version, tuple(words), os.getcwdb(), batch.timeout())
            stack.callback(_leave_cluster, client, run)
            progress = _native.Progress(len(jobs), "pictures", not quiet)
            for place, line in _outcomes(client, run, jobs):
                batch.record(place, line)
                progress.step()
            del progress
        lines = batch.finish()
    return [json.loads(line) for line in lines]
