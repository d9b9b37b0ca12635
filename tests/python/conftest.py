"""Engines on loopback, from the binary that `tests/run` has built, and a browser for their console."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
NINEFOLD = TARGET / "debug" / "ninefold"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
HOSTILE = "<img src=x onerror=\"document.title='taken'\">'</script>"
expect.set_options(timeout=30_000)


class Engine:
    def __init__(self, *flags, env=None):
        self.flags, self.env, self.address = [str(it) for it in flags], env, "127.0.0.1:0"
        self.start()

    def start(self):
        """On the same port as before."""
        command = [NINEFOLD, "serve", "--listen", self.address, "--log-level", "error", *self.flags]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=self.env)
        self.address = self.process.stdout.readline().split()[-1]

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def run(self, *arguments, token=None):
        """The lines of a command's JSON."""
        env = os.environ | ({"NINEFOLD_TOKEN": token} if token else {})
        command = [NINEFOLD, *map(str, arguments), "--server", self.address, "--json"]
        output = subprocess.run(command, stdout=subprocess.PIPE, check=True, cwd=ROOT, env=env, timeout=120)
        return [json.loads(line) for line in output.stdout.splitlines()]


@pytest.fixture
def start_engine():
    started = []

    def start(*flags, env=None):
        started.append(Engine(*flags, env=env))
        return started[-1]

    yield start
    for engine in started:
        if engine.process.returncode is None:
            engine.kill()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


@pytest.fixture
def page(browser, request):
    page, errors, addresses = browser.new_page(viewport={"width": 1600, "height": 900}), [], set()
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: addresses.add(request.url.split("/")[2]))
    yield page
    page.screenshot(path=TARGET / "screenshots" / f"{request.node.name}.png")
    page.close()
    assert errors == [] and len(addresses) == 1


@pytest.fixture(autouse=True, scope="session")
def _no_settings_from_outside():
    for name in list(os.environ):
        if name.startswith("OTEL_") or (name.startswith("NINEFOLD_") and name != "NINEFOLD_DATA"):
            del os.environ[name]
