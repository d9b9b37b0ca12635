"""Each part of tools/breaking notices a removal or a change, and lets an addition pass."""

import shutil
import sys

import pytest
from conftest import NINEFOLD, ROOT

from surface import breaks, clients, command_line, protos, python_client, server

RECORD = ROOT / "tests/released"


def recorded(name):
    return (RECORD / f"{name}.txt").read_text().splitlines()


def edited(folder, copy, file, old, new):
    shutil.copytree(ROOT / folder, copy)
    text = (copy / file).read_text()
    assert old in text
    (copy / file).write_text(text.replace(old, new, 1))
    return copy


def assert_found(found, words):
    """With no words, nothing may be found."""
    assert any(words in it for it in found) if words else found == [], found


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("double variance = ", "float variance = ", "changed type"),
        ("double variance = ", "double spread = ", "changed name"),
        ("string executor_note = 26;", "", "was deleted"),
        ("string executor_note = 26;", "string executor_note = 26; bool more = 999;", None),
    ],
)
def test_the_protos(tmp_path, old, new, words):
    folder = edited("proto", tmp_path / "proto", "ninefold/v1/estimate.proto", old, new)
    assert_found(protos.breaks(folder, RECORD / "api.binpb"), words)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("_sync.py", "def check(", "def verify(", "gone: Client.check"),
        ("_sync.py", "def model(self, name: str", "def model(self, name: str, kind: int", "requires kind"),
        (
            "_sync.py",
            "def model(self, name: str",
            "def model(self, kind: int, name: str",
            "argument 1 is name",
        ),
        ("_requests.py", "    seed: int\n", "", "takes seed=int"),
        ("_states.py", '"nominal"', '"usual"', "State: may be 'nominal'"),
        ("errors.py", "class Busy(Error)", "class Busy(Exception)", "Busy: is a Error"),
        ("_sync.py", "def model(self, name: str", "def model(self, name: str, kind: int = 0", None),
        ("_states.py", '"nominal"', '"nominal", "spare"', None),
    ],
)
def test_the_python_client(tmp_path, file, old, new, words):
    source = edited("clients/python/src", tmp_path / "src", f"ninefold/{file}", old, new)
    assert_found(breaks(recorded("python"), python_client.facts(source)), words)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("func Seed(", "func seed(", "gone: Seed"),
        ("func Seed(seed uint64)", "func Seed(seed int64)", "gone: Seed"),
        ("func Seed(seed uint64)", "func More() {}\nfunc Seed(renamed uint64)", None),
    ],
)
def test_the_go_client(tmp_path, old, new, words):
    package = edited("clients/go", tmp_path / "go", "options.go", old, new)
    assert_found(breaks(recorded("go"), clients.go(package)), words)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("void remove() const;", "", "Model::remove"),
        ("void remove() const;", "void remove(bool all) const;", "Model::remove"),
        ("void remove() const;", "private: void remove() const; public:", "Model::remove"),
        ("bool tls = false;", "int tls = 0;", "bool tls"),
        ("void remove() const;", "void remove(bool all = false) const; void more();", None),
    ],
)
def test_the_cpp_client(tmp_path, old, new, words):
    include = edited("clients/cpp/include", tmp_path / "include", "ninefold/client.hpp", old, new)
    assert_found(breaks(recorded("cpp"), clients.cpp(include)), words)


def altered(folder, changes):
    """The real program, with words replaced in its arguments and in what it writes."""
    script = folder / "ninefold"
    script.write_text(f"""#!{sys.executable} -S
import os, subprocess, sys
def alter(text):
    for old, new in {changes!r}.items():
        text = text.replace(old, new)
    return text
command = [{str(NINEFOLD)!r}, *map(alter, sys.argv[1:])]
if "--listen" in command:
    os.execv(command[0], command)
run = subprocess.run(command, stdout=subprocess.PIPE, text=True)
print(alter(run.stdout), end="")
sys.exit(run.returncode)
""")
    script.chmod(0o755)
    return command_line.Program(script, ROOT)


def test_the_flags(tmp_path):
    added = {"      --by-cuts": "      --more <N>  More\n      --by-cuts", "text, json": "text, json, xml"}
    assert breaks(recorded("flags"), command_line.flags(altered(tmp_path, added))) == []
    changes = {
        "--by-cuts": "--by-cuts <N>",
        "--fold-certain": "--fold",
        "-V, --version": "    --version",
        "NINEFOLD_VECTOR": "VECTOR",
        "text, json": "text",
        "jeffreys": "geoffreys",
        "[default: 101]": "[default: 11]",
        "  [NAME]": "  <NAME>",
        "  doctor ": "  nurse ",
    }
    found = breaks(recorded("flags"), command_line.flags(altered(tmp_path, changes)))
    for words in [
        "importance --by-cuts: is a switch",
        "cuts --fold-certain",
        "ninefold -V",
        "reads NINEFOLD_VECTOR",
        "serve --log-format: accepts json",
        "assess --prior: accepts jeffreys",
        "capacity --points: defaults to 101",
        "new: models: requires argument 1",
        "doctor: exists",
    ]:
        assert_found(found, words)


def test_the_results(tmp_path):
    changes = {
        '"birnbaum":': '"slope":',
        '"duplicate":false': '"duplicate":0',
        "dagger": "knife",
        "output,level": "level,output",
        '"model_id":': '"more":1,"model_id":',
    }
    found = breaks(recorded("results"), command_line.results(altered(tmp_path, changes)))
    expected = ["birnbaum", ".duplicate is a truth value", "--method dagger", "is level", "01 is output"]
    for words in expected:
        assert_found(found, words)
    assert [it for it in found if not any(words in it for words in expected)] == []


def test_the_routes_and_the_metrics(monkeypatch):
    ask = server._ask

    def altered_ask(address, verb, path, body=None):
        status, kind, text = ask(address, verb, path.replace("/WhatIf", "/Suppose"), body)
        text = text.replace("ninefold_jobs", "ninefold_tasks").replace('output="', 'name="')
        return status, kind, text.replace('"reason":', '"more":1,"cause":')

    monkeypatch.setattr(server, "_ask", altered_ask)
    found = breaks(recorded("http"), server.routes(command_line.Program(NINEFOLD, ROOT)))
    expected = ["/v1/WhatIf: exists", "ninefold_jobs", "has the label output", ".reason is a string"]
    for words in expected:
        assert_found(found, words)
    assert [it for it in found if not any(words in it for words in expected)] == []
