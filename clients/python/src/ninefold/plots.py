"""Results as matplotlib plots.

It needs the extra `ninefold[plot]`. Each function draws on `axes`, or on new ones.
"""

from collections.abc import Iterable, Sequence

from matplotlib import pyplot
from matplotlib.axes import Axes

from ninefold import api

_HAS_VALUE = (api.ESTIMATE_KIND_EXACT, api.ESTIMATE_KIND_ESTIMATED)


def _text(name: str) -> str:
    """Between two dollar signs, a name would be read as a formula."""
    return name.replace("$", r"\$")


def _axes(axes: Axes | None, title: str, x: str, y: str) -> Axes:
    axes = axes or pyplot.subplots(layout="constrained")[1]
    axes.set(title=_text(title), xlabel=x, ylabel=y)
    return axes


def _band(axes: Axes, x: Sequence[float], points: Sequence[api.Estimate] | Sequence[api.CurvePoint]) -> Axes:
    axes.fill_between(x, [it.interval.low for it in points], [it.interval.high for it in points], alpha=0.25)
    axes.plot(x, [it.unavailability if it.kind in _HAS_VALUE else float("nan") for it in points])
    return axes


def convergence(updates: Iterable[api.EstimateResponse], axes: Axes | None = None) -> Axes:
    """The first output, as trials complete."""
    points = [it.estimates[0] for it in updates]
    return _band(
        _axes(axes, points[0].output, "trials", "unavailability"), [it.trials for it in points], points
    )


def curve(result: api.CurveResponse, axes: Axes | None = None) -> Axes:
    axes = _axes(axes, result.summary.output, "hours", "unavailability")
    return _band(axes, [it.time_hours for it in result.points], result.points)


def importance(result: api.ImportanceResponse, axes: Axes | None = None, count: int = 15) -> Axes:
    axes = _axes(axes, result.estimate.output, "criticality", "")
    leading = [it for it in result.components if not it.within_noise][:count][::-1]
    axes.barh([_text(it.component) for it in leading], [it.criticality for it in leading])
    return axes


def downtime(result: api.RamResponse, axes: Axes | None = None, count: int = 15) -> Axes:
    """Who causes it. A share that is only a bound, or not yet reliable, has its interval and no bar."""
    axes = _axes(axes, result.output, "share of the downtime", "")
    leading = result.downtime_shares[:count][::-1]
    names, shares = [_text(it.component) for it in leading], [it.share for it in leading]
    axes.barh(names, [it.value if it.kind in _HAS_VALUE else 0 for it in shares])
    axes.hlines(range(len(shares)), [it.low for it in shares], [it.high for it in shares], color="black")
    return axes


def initiators(total: api.TotalRisk | api.LiveOutput, axes: Axes | None = None, count: int = 15) -> Axes:
    """What each initiator adds to a total."""
    axes = _axes(axes, total.output, "frequency per year", "")
    leading = total.initiators[:count][::-1]
    axes.barh([_text(it.initiator) for it in leading], [it.frequency_per_year for it in leading])
    return axes


def schedule(profile: api.RiskProfile, axes: Axes | None = None) -> Axes:
    """One of a schedule's `profiles`, over its nominal frequency."""
    axes = _axes(axes, profile.output, "hours", "frequency per year")
    edges = [it.start_hours for it in profile.steps] + [it.end_hours for it in profile.steps[-1:]]
    axes.stairs([it.frequency_per_year for it in profile.steps], edges or [0], baseline=None)
    axes.axhline(profile.nominal_frequency_per_year, color="grey", linestyle=":")
    return axes


def posterior(result: api.AssessResponse, axes: Axes | None = None) -> Axes:
    axes = _axes(axes, result.output, "unreliability", "density")
    bars = [
        (it.unreliability.low, it.unreliability.high - it.unreliability.low, it.share)
        for it in result.histogram
    ]
    bars = [bar for bar in bars if bar[1] > 0]
    axes.bar([it[0] for it in bars], [it[2] / it[1] for it in bars], [it[1] for it in bars], align="edge")
    return axes


def distribution(result: api.CapacityResponse, axes: Axes | None = None) -> Axes:
    axes = _axes(axes, result.output, "performance", "probability")
    axes.stem(
        [it.level for it in result.distribution], [it.probability for it in result.distribution], basefmt=" "
    )
    return axes
