"""The load-testing harness, briefly. Its figures are not judged here."""

import json
import subprocess

from conftest import NINEFOLD


def harness(*arguments):
    command = [NINEFOLD.with_name("ninefold-load"), "--json", *map(str, arguments)]
    result = subprocess.run(command, stdout=subprocess.PIPE, timeout=120)
    return result.returncode, json.loads(result.stdout or "null")


def test_a_mix_is_bounded_in_count_and_is_drawn(tmp_path):
    flags = ["--max-calls", 20, "--seconds", 100, "--trials", 10**6, "--watchers", 3, "--rude-rate", 20]
    status, report = harness("mix", "--secure", *flags, "--plot", tmp_path / "load.svg")
    counts = {name: it["count"] for name, it in report["measures"].items()}
    assert status == 0 and report["peak_memory_mib"] > 0
    assert [counts[it] for it in ("estimate", "estimate's first update", "change", "load")] == [20] * 4
    assert 0 < counts["change to watcher"] <= 60 and "p99 latency" in (tmp_path / "load.svg").read_text()


def test_an_open_loop_counts_refusals_and_leaves_an_engine_as_it_was(start_engine):
    engine = start_engine("--max-jobs", 2)
    flags = ["--server", engine.address, "--rate", 200, "--seconds", 0.25, "--trials", 5 * 10**8]
    status, report = harness("estimate", *flags)
    it = report["measures"]["estimate"]
    assert status == 1 and "error share" in report["missed"][0]
    assert it["errors"]["RESOURCE_EXHAUSTED"] > 0 and it["count"] + sum(it["errors"].values()) == 50
    assert engine.run("models") == []


def test_the_exit_status_follows_the_thresholds():
    for threshold, limit, status in [
        ("--max-p99-ms", 1e9, 0),
        ("--max-p99-ms", 0, 1),
        ("--min-rate", 1e12, 1),
        ("--max-memory-mib", 1, 1),
    ]:
        assert harness("health", "--max-calls", 5, threshold, limit)[0] == status
    assert harness("--model", "no-such-file")[0] == 2
