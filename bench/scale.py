"""How time and memory grow with trials and with the size of the model."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench import trees
from bench.processes import ninefold
from bench.report import Report


def memory(report: Report) -> None:
    report.heading("Trials of nus9601", "Peak memory")
    peaks = []
    for trials in (10**6, 10**8, 10**9):
        tree = trees.data("aralia") / "nus9601.xml"
        peaks.append(ninefold("estimate", tree, "--method", "direct", "--trials", trials).peak_mib)
        report.row(f"{trials:,}", f"{peaks[-1]:.1f} MiB")
    report.at_most("Peak memory, in MiB", max(peaks), 64)
    report.at_most("Growth over a thousand times the trials, in MiB", peaks[-1] - peaks[0], 2)


def _chain(depth: int) -> Iterator[tuple[str, str, list[str]]]:
    """The gates alternate, so that no rewrite can flatten them."""
    for level in range(depth):
        below = f"g{level + 1}" if level + 1 < depth else f"e{depth}"
        yield f"g{level}", "and" if level % 2 else "or", [f"e{level}", below]


def _tree(events: int) -> Iterator[tuple[str, str, list[str]]]:
    names, level = [f"e{index}" for index in range(events)], 0
    while len(names) > 1:
        groups = [names[start : start + 4] for start in range(0, len(names), 4)]
        names, level = [f"g{level}_{index}" for index in range(len(groups))], level + 1
        for name, group in zip(names, groups, strict=True):
            yield name, "or" if level % 2 else "and", group


def _write(path: Path, gates: list[tuple[str, str, list[str]]]) -> None:
    events = [name for gate in gates for name in gate[2] if name.startswith("e")]
    if path.suffix == ".toml":
        words = {"and": "all_failed", "or": "any_failed"}
        lines = ["[components]", *(f"{name} = {{ unavailability = 0.25 }}" for name in events), "[faults]"]
        lines += [f"{name} = {{ {words[logic]} = {arguments} }}" for name, logic, arguments in gates]
    else:
        lines = ['<opsa-mef><define-fault-tree name="large">']
        for name, logic, arguments in gates:
            inner = "".join(f'<event name="{argument}"/>' for argument in arguments)
            lines.append(f'<define-gate name="{name}"><{logic}>{inner}</{logic}></define-gate>')
        lines += [
            f'<define-basic-event name="{it}"><float value="0.25"/></define-basic-event>' for it in events
        ]
        lines.append("</define-fault-tree></opsa-mef>")
    path.write_text("\n".join(lines))


def growth(report: Report) -> None:
    print("\nWhole process: read, compile, and either sample 16,384 trials or solve exactly.")
    report.heading(
        "Model", "Format", "Method", "A tenth of the size", "Full size", "Time ratio", "Memory ratio"
    )
    ratios = []
    shapes = [("Chain 100,000 deep", _chain, 10**5), ("Tree of 1,000,000 events", _tree, 10**6)]
    with tempfile.TemporaryDirectory() as folder:
        for title, shape, size in shapes:
            for suffix, method in [("toml", "direct"), ("xml", "direct"), ("xml", "exact")]:
                path, runs = Path(folder) / f"model.{suffix}", []
                for count in (size // 10, size):
                    _write(path, list(shape(count)))
                    repeats = [
                        ninefold("estimate", path, "--method", method, "--trials", 16384) for _ in range(3)
                    ]
                    runs.append(min(repeats, key=lambda it: it.seconds))
                both = [runs[1].seconds / runs[0].seconds, runs[1].peak_mib / runs[0].peak_mib]
                ratios += both
                cells = [f"{it.seconds:.2f} s, {it.peak_mib:,.0f} MiB" for it in runs]
                report.row(title, suffix.upper(), method, *cells, *(f"{it:.1f}" for it in both))
    report.at_most("The greatest ratio for ten times the size", max(ratios), 15)
