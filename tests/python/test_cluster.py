import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import distributed
import psutil
import pytest
import sheer.distributed
from harness import FLOWER, files_but_the_report, has_ended, report, run_sheer, wait_until, write_many_models

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def outcomes(lines):
    return [{key: value for key, value in line.items() if key not in ("seconds", "stamp")} for line in lines]


def test_a_worker_killed_part_way_changes_no_picture():
    write_many_models("in", 150)
    run_sheer("batch", "in", "-o", "alone", "--size", 16, code=1)
    with (distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
                                   scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                                   worker_dashboard_address="127.0.0.1:0") as cluster,
          ThreadPoolExecutor() as pool):
        victim = cluster.workers[0].pid
        run = pool.submit(sheer.distributed.batch, "in", "out", scheduler=cluster.scheduler_address, size=16)
        wait_until(lambda: run.done() or len(list(Path().glob("out/shelf*/*.png"))) >= 10)
        os.kill(victim, signal.SIGKILL)
        assert len(list(Path().glob("out/shelf*/*.png"))) < 140
        lines = run.result()
    assert files_but_the_report("out") == files_but_the_report("alone")
    assert lines == report("out") and outcomes(lines) == outcomes(report("alone"))
    assert lines[0].keys() == sheer.distributed.Record.__required_keys__ | {"source"}
    assert run_sheer("batch", "in", "-o", "out", "--size", 16, code=1).stdout.startswith("0 rendered, 144 up to date")


def test_its_own_cluster_stays_on_loopback_and_resumes_the_commands_frames(monkeypatch):
    run_sheer("batch", FLOWER, "-o", "out", "--size", "24x16", "--animate", 4, "--zoom", 2)
    whole = files_but_the_report("out")
    Path("out/flower_0002.png").unlink()

    listening, leave = set(), sheer.distributed._leave_cluster

    def look_and_leave(*arguments):
        for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
            listening.update(link.laddr.ip for link in process.connections() if link.status == "LISTEN")
        leave(*arguments)

    monkeypatch.setattr(sheer.distributed, "_leave_cluster", look_and_leave)
    lines = sheer.distributed.batch(FLOWER, "out", size=(24, 16), animate=4, zoom=2.0)
    assert [line["status"] for line in lines] == ["skipped", "skipped", "rendered", "skipped"]
    assert files_but_the_report("out") == whole
    assert listening == {"127.0.0.1"}


def test_a_plain_script_runs_once_and_its_cluster_ends_with_it():
    Path("script.py").write_text(f"""import sheer.distributed
print("started", flush=True)
sheer.distributed.batch({str(FLOWER)!r}, "out", size=16, turntable=5000, workers=1)
""")
    with subprocess.Popen([sys.executable, "-B", "script.py"], stdout=subprocess.PIPE, text=True) as script:
        try:
            wait_until(lambda: script.poll() is not None or Path("out/flower_0000.png").exists())
            cluster = psutil.Process(script.pid).children(recursive=True)
        finally:
            script.kill()
        assert script.stdout.read() == "started\n"
    assert len(cluster) >= 3  # its host, a worker, and the process that draws
    wait_until(lambda: all(map(has_ended, cluster)))
