"""The public fault trees, and their translation for peers."""

import csv
import math
import os
import random
import sys
import tarfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree


def data(folder: str) -> Path:
    path = Path(os.environ.get("NINEFOLD_DATA", "")) / folder
    if not path.is_dir():
        sys.exit(
            f"set NINEFOLD_DATA to the folder that holds {folder}/; docs/performance.md says where it is from"
        )
    return path


def aralia() -> list[Path]:
    with (data("aralia") / "expected.tsv").open() as table:
        return [data("aralia") / row["file"] for row in csv.DictReader(table, delimiter="\t")]


def synthetic(folder: Path) -> list[tuple[Path, float]]:
    """The generated trees, unpacked into `folder`, each with its unavailability."""
    with tarfile.open(data("synthetic") / "trees.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    with (data("synthetic") / "expected.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [(folder / "synthetic" / row["file"], float(row["unavailability"])) for row in rows]


def large(folder: Path) -> list[tuple[Path, float]]:
    """`nus9601` and the generated trees, each with its unavailability."""
    return [(data("aralia") / "nus9601.xml", 9.94e-6), *synthetic(folder)]


def has_only_and_or(tree: Path) -> bool:
    gates = ElementTree.parse(tree).iter("define-gate")
    tags = {element.tag for gate in gates for element in gate.iter()}
    return tags <= {"define-gate", "and", "or", "gate", "basic-event", "event"}


def redrawn(tree: Path, low: float, high: float, folder: Path) -> Path:
    """A copy whose probabilities are log-uniform from `low` to `high`."""
    document, generator = ElementTree.parse(tree), random.Random(tree.name)
    for number in document.iter("float"):
        number.set("value", repr(math.exp(generator.uniform(math.log(low), math.log(high)))))
    document.write(folder / tree.name)
    return folder / tree.name


def for_nextstat(tree: Path) -> dict[str, Any]:
    """Shared gates stay shared, and only what the top event uses is kept."""
    document = ElementTree.parse(tree)
    definitions = {
        element.attrib["name"]: element[0]
        for tag in ("define-gate", "define-basic-event")
        for element in document.iter(tag)
    }
    used = {element.get("name") for gate in document.iter("define-gate") for element in gate[0].iter()}
    (top,) = (gate.attrib["name"] for gate in document.iter("define-gate") if gate.get("name") not in used)
    components: list[dict[str, Any]] = []
    nodes: list[dict[str, Any]] = []
    known: dict[str, int] = {}

    def named(name: str) -> int:
        if name not in known:
            known[name] = node(definitions[name])
        return known[name]

    def node(element: ElementTree.Element) -> int:
        if element.tag == "float":
            components.append({"type": "bernoulli", "p": float(element.attrib["value"])})
            nodes.append({"type": "component", "index": len(components) - 1})
        elif element.tag in ("and", "or"):
            nodes.append({"type": element.tag, "children": [node(child) for child in element]})
        else:
            return named(element.attrib["name"])
        return len(nodes) - 1

    return {"top_event": named(top), "components": components, "nodes": nodes}
