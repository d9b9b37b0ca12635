"""One scenario, through each client, against a real engine with TLS and a token.

Each program makes every call and prints what it gets. While it watches, the engine is killed and started
again, and then frozen and thawed. All must print the same numbers, and those of the command line.
"""

import json
import os
import signal
import subprocess
import sys
import threading
from datetime import UTC, datetime

import pytest
import trustme
from conftest import NINEFOLD, ROOT, TARGET, Engine

TOKEN = "t" * 32
BUILT = TARGET / "clients"
PLANT = "examples/cooling-plant.toml"
PAIR = "tests/cases/standby-pair.toml"


def call(*command, cwd=ROOT):
    return subprocess.run(
        [str(it) for it in command], cwd=cwd, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def cmake(source, folder, *options):
    flags = "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror"
    call("cmake", "-S", source, "-B", BUILT / folder, flags, "-DCMAKE_CXX_STANDARD=17", *options)
    call("cmake", "--build", BUILT / folder, "--parallel", os.cpu_count())


@pytest.fixture(scope="module")
def programs():
    """By language: the commands of the scenario and of the three examples."""
    call("go", "build", "-o", f"{BUILT}/go/", ".", cwd=ROOT / "tests/conformance/go")
    call("go", "build", "-o", f"{BUILT}/go/", "./examples/...", cwd=ROOT / "clients/go")
    cmake("clients/cpp", "library", f"-DCMAKE_INSTALL_PREFIX={BUILT}/prefix")
    call("cmake", "--install", BUILT / "library")
    cmake("tests/conformance/cpp", "cpp", f"-DCMAKE_PREFIX_PATH={BUILT}/prefix")
    scripts = [
        "tests/conformance/scenario.py",
        "clients/python/examples/estimate.py",
        "clients/python/examples/feed.py",
        "clients/python/examples/ram.py",
    ]
    return {
        "python": [[sys.executable, it] for it in scripts],
        "go": [[BUILT / "go" / it] for it in ("conformance", "estimate", "feed", "ram")],
        "cpp": [
            [BUILT / "cpp" / it] for it in ("scenario", "examples/estimate", "examples/feed", "examples/ram")
        ],
    }


def word(text):
    try:
        return "nan" if text.lower() == "nan" else float(text)
    except ValueError:
        return text


def play(program, folder):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "own.pem")
    (folder / "tokens").write_text(f"read-write test {TOKEN}")
    (folder / "large.toml").write_text((ROOT / "examples/bridge.toml").read_text() + "# padding\n" * 600_000)
    access = [
        "--tls-cert",
        folder / "own.pem",
        "--tls-key",
        folder / "own.pem",
        "--tokens",
        folder / "tokens",
    ]
    engine, lines = Engine(*access, "--data-dir", folder / "data"), []
    arguments = [engine.address, folder / "ca.pem", TOKEN, folder / "large.toml"]
    with subprocess.Popen([*program, *arguments], cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        alarm = threading.Timer(180, process.kill)
        alarm.start()
        try:
            for line in process.stdout:
                lines.append([word(it) for it in line.split()])
                match lines[-1][:2]:
                    case ["update", 2]:
                        engine.kill()
                    case ["lost", 2]:
                        engine.start()
                        for change in ("bus=nominal", "pump_b=down"):
                            engine.run("set", "plant", change, "--tls-ca", folder / "ca.pem", token=TOKEN)
                    case ["update", 4]:
                        engine.process.send_signal(signal.SIGSTOP)
                    case ["lost", 4]:
                        engine.process.send_signal(signal.SIGCONT)
        finally:
            alarm.cancel()
            engine.kill()
    assert process.returncode == 0, lines
    return lines


def own(*arguments):
    return json.loads(call(NINEFOLD, *arguments, "--json").splitlines()[-1])


def test_every_client_gets_the_same_numbers(programs, tmp_path_factory):
    python, go, cpp = (play(it[0], tmp_path_factory.mktemp(name)) for name, it in programs.items())
    assert go == python
    assert cpp == python
    sampled = own("estimate", PLANT, "--method", "direct", "--trials", "1e7", "--seed", 7)
    estimate = ["estimate", sampled["unavailability"], sampled["variance"], sampled["trials"]]
    assert python.count(estimate) == 2
    pair = own("ram", PAIR, "--time", 500, "--method", "simulate", "--trials", 20_000, "--seed", 7)
    for line in [
        ["token", "UNAUTHENTICATED"],
        ["mistake", "INVALID_MODEL", "tests/conformance/wrong.toml", 2],
        ["large", pytest.approx(0.002236284, rel=1e-12)],
        ["shards", sampled["unavailability"]],
        ["assess", own("assess", "examples/test-campaign.toml", "--seed", 7)["levels"][7]["reliability"]],
        [
            "ram",
            pair["mean_unavailability"]["value"],
            pair["unreliability"]["high"],
            "fitters",
            pair["histories"],
        ],
        ["deadline", 1],
        ["set", 1, 1],
        ["conflict", "REVISION_CONFLICT"],
        ["streamed", "INVALID_REQUEST"],
        ["state", 17],
        ["risk", pytest.approx((4 + 5) * 0.1), pytest.approx(0.05), "grid_loss"],
        ["total-importance", pytest.approx(0.05), 2],
        ["total-cut", "trip", pytest.approx(2 * 0.02)],
        ["schedule", 2, pytest.approx((2 + 5) * 0.1)],
        ["schedule", 1, pytest.approx(2.5 * 0.2)],
        ["schedule", 2, pytest.approx(2.5 * 0.1)],
        ["year", "damage", datetime(datetime.now(UTC).year, 1, 1, tzinfo=UTC).timestamp()],
        ["lost", 2, "nan"],
        ["lost", 4, "nan"],
        ["history", 6],
        ["deleted", "MODEL_NOT_FOUND"],
    ]:
        assert line in python
    assert [it[1:3] for it in python if it[0] == "update"] == [[2, 0], [3, 0], [4, 0]]


@pytest.mark.parametrize("language", ["python", "go", "cpp"])
def test_the_examples_run(programs, start_engine, language):
    engine, (_, estimate, feed, ram) = start_engine(), programs[language]
    it = own("estimate", PLANT, "--method", "direct", "--seed", 1)
    assert (
        call(*estimate, engine.address, PLANT)
        == f"no_cooling: unavailability {it['unavailability']:.4e} from {it['trials']} trials\n"
    )
    nominal = f"{own('estimate', PLANT)['unavailability']:.4e}"
    assert [line.split()[-1] for line in call(*feed, engine.address, PLANT, "bus").splitlines()] == [
        nominal,
        "1.0000e+00",
        nominal,
    ]
    mean = own("ram", PAIR, "--time", 8760, "--seed", 1)["mean_unavailability"]
    assert (
        call(*ram, engine.address, PAIR)
        == f"pumps: mean unavailability from {mean['low']:.4e} to {mean['high']:.4e}\n"
    )
