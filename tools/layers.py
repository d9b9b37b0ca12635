"""Fails if a file of the core uses a layer after its own. The order is that of the modules in its lib.rs.

usage: python tools/layers.py [FOLDER]
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path


def heads(text: str) -> Iterator[str]:
    """The first name of the path that `text` starts with, or of each path in its braces."""
    depth, expects_name = 0, True
    for token in re.finditer(r"\w+|[{},*]", text):
        word = token.group()
        depth += (word == "{") - (word == "}")
        if word in "{,":
            expects_name = depth == 1
        elif word != "}" and expects_name:
            expects_name = False
            yield word
        if depth == 0:
            return


def faults(source: Path) -> Iterator[str]:
    layers = re.findall(r"^(?:pub )?mod (\w+);", (source / "lib.rs").read_text(), re.MULTILINE)
    for path in sorted(source.rglob("*.rs")):
        parts = path.relative_to(source).parts
        if parts == ("lib.rs",):
            continue
        if parts[0] not in layers:
            yield f"{path}: it is in none of the layers"
            continue
        allowed = layers[: layers.index(parts[0]) + 1]
        code = re.sub(r"//.*", "", path.read_text())
        # So many steps up lead to the crate's root too.
        steps = len(parts) - (parts[-1] == "mod.rs")
        for found in re.finditer(rf"\bcrate::|(?<!::)(?:super::){{{steps},}}", code):
            for head in heads(code[found.end() :]):
                if head not in allowed:
                    line = code.count("\n", 0, found.start()) + 1
                    cause = (
                        "a later layer" if head in layers else "by the crate's root, which hides its layer"
                    )
                    yield f"{path}:{line}: {parts[0]} uses {head}, {cause}"


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent / "engine/core/src"
    sys.exit("\n".join(faults(folder)) or None)
