"""The manual's Python, its curl commands and its load tests run, and its links lead somewhere."""

import os
import re
import subprocess
import sys

import pytest
from conftest import NINEFOLD, ROOT

PAGES = {page: page.read_text() for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
TEXT = "\n".join(PAGES.values())
USUAL_ADDRESS = "127.0.0.1:9999"


@pytest.mark.parametrize("source", re.findall(r"```python\n(.*?)```", TEXT, re.S), ids=lambda it: it[:15])
def test_python_runs(source, start_engine, tmp_path):
    (tmp_path / "example.py").write_text(source.replace(USUAL_ADDRESS, start_engine().address))
    env = os.environ | {"NINEFOLD_BINARY": str(NINEFOLD), "MPLBACKEND": "agg"}
    assert subprocess.check_output([sys.executable, tmp_path / "example.py"], cwd=ROOT, env=env, timeout=300)


def test_curl_is_answered(start_engine):
    engine, lines = start_engine(), re.findall(r"^curl .*", TEXT, re.M)
    engine.run("load", "examples/cooling-plant.toml", "--name", "plant")
    assert lines
    for line in lines:
        answer = subprocess.check_output(line.replace(USUAL_ADDRESS, engine.address), shell=True, timeout=60)
        assert b'"revision"' in answer or answer.endswith(b"event: end\ndata: {}\n\n")


@pytest.mark.parametrize("line", re.findall(r"^bench/load (.*)", TEXT, re.M))
def test_a_load_test_runs(line, tmp_path):
    # Briefly, and with no threshold of time.
    arguments = re.sub(r"--(seconds|max-p99-ms) \S+", "", line).split()
    command = [NINEFOLD.with_name("ninefold-load"), "--seconds", "0.5", *arguments]
    assert b"p99" in subprocess.check_output(command, cwd=tmp_path, timeout=120)


def test_every_link_has_its_target():
    checked = 0
    for page, text in PAGES.items():
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / path).resolve() if path else page
            headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.M)
            anchors = [re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings]
            assert target.exists() and anchor in ["", *anchors], f"{page.name}: {path}#{anchor}"
            checked += 1
    assert checked > 30
