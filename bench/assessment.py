"""Uncertainty analysis against SCRAM, and the assessment of a large system."""

import re
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from bench import trees
from bench.processes import ninefold, run
from bench.report import Report

TREES = {"chinese": 400_000, "baobab1": 20_000, "das9203": 200_000, "isp9603": 60_000, "edf9205": 20_000}


def _with_deviates(tree: Path, folder: Path) -> Path:
    """Each probability becomes the mean of a lognormal deviate with an error factor of 3."""
    document = ElementTree.parse(tree)
    for event in document.iter("define-basic-event"):
        deviate = ElementTree.Element("lognormal-deviate")
        for value in (event[0].attrib["value"], "3", "0.95"):
            ElementTree.SubElement(deviate, "float", value=value)
        event[0] = deviate
    document.write(folder / tree.name)
    return folder / tree.name


def _scram(model: Path, trials: int) -> tuple[float, float]:
    """Trials per second, by its own timer of that phase alone, and its mean."""
    flags = ("--bdd", "--probability", "true", "--uncertainty", "true", "-l", "1", "--num-trials")
    report = run("scram", *flags, trials, model).output
    seconds = float(re.findall(r"<uncertainty>([^<]+)<", report)[0])
    return trials / seconds, float(re.findall(r'<mean value="([^"]+)"', report)[0])


def against_scram(report: Report) -> None:
    print("\nTrials per second on one thread. Only Ninefold's time includes the exact solution.")
    report.heading("Tree", "Ninefold", "SCRAM", "Ratio", "Ninefold's mean", "SCRAM's mean")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for name, trials in TREES.items():
            model = _with_deviates(trees.data("aralia") / f"{name}.xml", Path(folder))
            ours = ninefold("assess", model, "--threads", 1, "--trials", 10 * trials).last()["mean"]
            speed, (theirs, mean) = ours["trials_per_second"], _scram(model, trials)
            ratios.append(speed / theirs)
            cells = f"{speed:,.0f}", f"{theirs:,.0f}", f"{ratios[-1]:.1f}"
            report.row(name, *cells, f"{ours['unavailability']:.3e}", f"{mean:.3e}")
    report.at_least("The least ratio", min(ratios), 5)


def large_system(report: Report) -> None:
    pairs, lines = 5000, ["mission_time = 10", "[components]"]
    for pair in range(pairs):
        lines.append(f"a{pair}.tests = {{ passed = 997, failed = 1 }}")
        lines.append(f"b{pair}.tests = {{ failures = 1, time = 9990 }}")
    members = ", ".join(f"{{ parallel = ['a{pair}', 'b{pair}'] }}" for pair in range(pairs))
    report.heading(
        "10,000 components, each with its own data", "Trials", "Time", "Peak memory", "Mean reliability"
    )
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "large.toml"
        model.write_text("\n".join([*lines, "[blocks]", f"system.series = [{members}]"]))
        for title, flags in [("To ±1%", []), ("Ten times as long", ["--trials", "30000"])]:
            result = ninefold("assess", model, *flags)
            mean = result.last()["mean"]
            cells = f"{mean['trials']:,}", f"{result.seconds:.2f} s", f"{result.peak_mib:.0f} MiB"
            report.row(title, *cells, f"{mean['availability']:.6f}")
    truth = (1 - 0.002 * (1 - (1000 / 1001) ** 2)) ** pairs
    report.at_most(
        "Standard errors from the closed form", abs(mean["availability"] - truth) / mean["variance"] ** 0.5, 4
    )
