"""Compares the tree and its binary with tests/released. Run it through tools/breaking."""

import argparse
import sys
from pathlib import Path

from surface import breaks, clients, command_line, protos, python_client, server

ROOT = Path(__file__).resolve().parents[2]
RECORD = ROOT / "tests/released"


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/breaking")
    parser.add_argument("binary", type=Path)
    parser.add_argument("--record", action="store_true", help="record this tree, if it breaks nothing")
    arguments = parser.parse_args()
    program = command_line.Program(arguments.binary.resolve(), ROOT)
    parts = {
        "flags": command_line.flags(program),
        "results": command_line.results(program),
        "http": server.routes(program),
        "python": python_client.facts(ROOT / "clients/python/src"),
        "go": clients.go(ROOT / "clients/go"),
        "cpp": clients.cpp(ROOT / "clients/cpp/include"),
    }
    facts = {RECORD / f"{name}.txt": sorted(set(part)) for name, part in parts.items()}
    found = protos.breaks(ROOT / "proto", RECORD / "api.binpb")
    for path, current in facts.items():
        found += [f"{path.name}: {it}" for it in breaks(path.read_text().splitlines(), current)]
    if found:
        print("These would break a program written against the release:", *found, sep="\n  ", file=sys.stderr)
        return 1
    if arguments.record:
        protos.record(ROOT / "proto", RECORD / "api.binpb")
        for path, current in facts.items():
            path.write_text("".join(f"{it}\n" for it in current))
    return 0


sys.exit(main())
