"""What can be run of deploy/: HAProxy before two engines, and the command lines and queries in the other
files.
"""

import json
import os
import re
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest
import yaml
from conftest import NINEFOLD, ROOT

import ninefold

DEPLOY = ROOT / "deploy"


@pytest.fixture
def secrets(tmp_path):
    subprocess.run([DEPLOY / "make-secrets", tmp_path / "secrets", "ninefold"], check=True)
    return tmp_path / "secrets"


def access(secrets):
    return [
        "--tls-cert",
        secrets / "tls.crt",
        "--tls-key",
        secrets / "tls.key",
        "--tokens",
        secrets / "tokens",
    ]


def client(address, secrets):
    return ninefold.Client(
        address, ca=secrets / "ca.crt", token=(secrets / "writer.token").read_text(), timeout=60
    )


@contextmanager
def haproxy(secrets, engines):
    (secrets / "front.pem").write_text((secrets / "tls.crt").read_text() + (secrets / "tls.key").read_text())
    with socket.create_server(("127.0.0.1", 0)) as front:
        env = {
            "FRONT": f"fd@{front.fileno()}",
            "CERTIFICATE": secrets / "front.pem",
            "AUTHORITY": secrets / "ca.crt",
        }
        env |= {f"ENGINE_{index + 1}": it.address for index, it in enumerate(engines)}
        program = shutil.which("haproxy", path=f"{os.environ['PATH']}:/usr/sbin")
        command = [program, "-db", "-n", "100", "-f", DEPLOY / "haproxy.cfg"]
        with subprocess.Popen(command, env=env, pass_fds=[front.fileno()]) as process:
            try:
                yield f"127.0.0.1:{front.getsockname()[1]}"
            finally:
                process.kill()


def test_haproxy_shares_estimates_and_outlives_a_replica(start_engine, secrets):
    engines = [start_engine(*access(secrets)) for _ in range(2)]
    with haproxy(secrets, engines) as address:
        model = client(address, secrets).inline(ROOT / "examples/bridge.toml")

        def answers():
            return {model.estimate(method="direct", seed=1).unavailability for _ in range(10)}

        before = answers()
        assert len(before) == 1 and all(
            client(it.address, secrets).engine().load.trials > 0 for it in engines
        )
        with pytest.raises(ninefold.Forbidden):
            model.client.load(ROOT / "examples/bridge.toml", name="plant")
        engines[0].kill()
        time.sleep(0.2)
        assert answers() == before


def command_lines():
    dockerfile = re.search(r"^CMD (\[.*?\])", (DEPLOY / "Dockerfile").read_text().replace("\\\n", ""), re.M)[
        1
    ]
    unit = re.search(r"^ExecStart=\S+ (.*)", (DEPLOY / "ninefold.service").read_text(), re.M)[1]
    pod = yaml.safe_load((DEPLOY / "kubernetes/base/engine.yaml").read_text())["spec"]["template"]["spec"]
    compose = yaml.safe_load((DEPLOY / "compose/compose.yaml").read_text())["services"]["ninefold"]
    return [json.loads(dockerfile), unit.split(), pod["containers"][0]["args"], compose["command"]]


@pytest.mark.parametrize("arguments", command_lines(), ids=["docker", "systemd", "kubernetes", "compose"])
def test_each_command_line_starts_an_engine(arguments, secrets):
    """With its addresses on loopback, and its paths in a folder of the test's."""
    for pattern, own in [
        (r"=0\.0\.0\.0:\d+", "=127.0.0.1:0"),
        (r"=(/run/secrets|/etc/ninefold|%d)/", f"={secrets}/"),
        (r"=(/data|%S/ninefold)", f"={secrets}/data"),
        (r"=http://collector:4317", "="),
    ]:
        arguments = [re.sub(pattern, own, it) for it in arguments]
    with subprocess.Popen([NINEFOLD, *arguments], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert client(process.stdout.readline().split()[-1], secrets).engine().durable
        finally:
            process.terminate()
    assert process.returncode == 0


def test_the_dockerfile_copies_all_that_cargo_reads(tmp_path):
    for source, target in re.findall(r"^COPY (?!--)(.+) (\S+)$", (DEPLOY / "Dockerfile").read_text(), re.M):
        for name in source.split():
            (tmp_path / target).parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, tmp_path / target)
    subprocess.run(
        ["cargo", "metadata", "--locked", "--no-deps", "--format-version=1"],
        cwd=tmp_path,
        check=True,
        stdout=subprocess.DEVNULL,
    )
    read = [
        os.path.relpath(os.path.realpath(it), ROOT)
        for it in NINEFOLD.with_suffix(".d").read_text().split()[1:]
    ]
    assert (
        len(read) > 100
        and [it for it in read if not it.startswith(("target", "..")) and not (tmp_path / it).exists()] == []
    )


def test_the_dashboard_asks_for_metrics_that_exist(start_engine):
    engine = start_engine("--demo")
    engine.run("watch", "demo", "--count", 1)
    engine.run("estimate", "demo")
    with socket.create_connection(tuple(engine.address.split(":"))) as connection:
        connection.sendall(b"GET /metrics HTTP/1.0\r\nHost: localhost\r\n\r\n")
        served = set(re.findall(r"^ninefold_\w+", connection.makefile().read(), re.M))
    asked = set(re.findall(r"ninefold_\w+", (DEPLOY / "compose/grafana/dashboard.json").read_text()))
    assert len(asked) >= 9 and asked <= served
