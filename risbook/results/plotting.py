"""Draw curves so that they can be told apart without colour."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from risbook import _arguments
from risbook._types import RATES, Rate, Reals
from risbook.results.curve import Curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The Okabe-Ito colours for colour-blind readers, less the yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_MARKERS = "osD^PX*<>ph"  # no "v", which marks upper limits
_DASHES = (
    (),
    (5, 2),
    (1, 1.5),
    (6, 2, 1, 2),
    (3, 1.5, 1, 1.5, 1, 1.5),
    (10, 3),
    (2, 4),
    (8, 2, 3, 2),
)
_LOWEST_THEORY = 1e-12
_LEGEND_COLUMNS = 80


def plot(
    *curves: Curve,
    ax: "Axes | None" = None,
    rate: Rate = "ber",
    per_bit: bool = False,
) -> "Axes":
    """Draw error rates on a logarithmic axis, and return the matplotlib axes.

    Simulations are markers with 95% intervals, and theory is lines. A point with no errors is
    a downward arrow from its upper limit. Every curve has its own marker or dash pattern. A
    link's first simulation and first prediction share a colour.

    Args:
        curves: What `simulate`, `theory`, `load` or `read_curve` returned.
        ax: Axes to draw on, which may hold curves already. The default is a new figure.
        rate: Draw bit, symbol or frame error rates.
        per_bit: Put Eb/N0 on the horizontal axis instead of Es/N0.
    """
    import matplotlib.pyplot as plt  # slow to import, and a batch job never needs it
    from matplotlib.axes import Axes

    _check(curves, rate)
    per_bit = _arguments.flag("per_bit", per_bit)
    if ax is None:
        _, ax = plt.subplots(layout="constrained")
    _arguments.instance("ax", ax, Axes, "matplotlib axes")
    ax.set_yscale("log")
    ax.locator_params(axis="x", steps=[1, 2, 5, 10])
    drawn = [line._risbook for line in ax.lines if hasattr(line, "_risbook")]
    predicted = {curve.link for curve in (*curves, *(d[0] for d in drawn)) if not _marked(curve)}
    for curve in curves:
        colour = _colour(curve, drawn)
        alike = sum(_marked(other) == _marked(curve) for other, _, _ in drawn)
        ordered = curve[np.argsort(curve.snr_db)]
        x = ordered.ebn0_db if per_bit else ordered.snr_db
        line: Any
        if _marked(curve):
            joined = curve.link not in predicted
            line = _draw_markers(ax, x, ordered, rate, colour, alike, joined)
        else:
            dashes = _DASHES[alike % len(_DASHES)]
            (line,) = ax.plot(x, _positive(getattr(ordered, rate)), color=colour, dashes=dashes)
        line._risbook = curve, colour, line
        drawn.append(line._risbook)
    ax.set_xlabel(f"$E_{'b' if per_bit else 's'}/N_0$ (dB)")
    ax.set_ylabel(RATES[rate])
    ax.grid(which="major", alpha=0.35)
    _set_range(ax, [curve for curve, _, _ in drawn], rate)
    _add_legend(ax, drawn)
    return ax


def _check(curves: tuple[Curve, ...], rate: Rate) -> None:
    _arguments.option("rate", rate, RATES)
    if not curves:
        raise ValueError("curves is empty: give plot() at least one curve")
    for curve in curves:
        _arguments.instance("each of curves", curve, Curve, "a Curve (unpack a list with *)")
        if np.isnan(getattr(curve, rate)).all() or (rate == "ser" and curve.link._frame_uses):
            other = "fer" if curve.link._frame_uses else "ser" if rate == "ber" else "ber"
            raise ValueError(f"rate={rate!r} has no values in '{curve.label}': try rate={other!r}")


def _marked(curve: Curve) -> bool:
    """Whether it is drawn as markers, and not as a line."""
    return curve.kind in ("simulation", "data")


def _positive(rates: Reals) -> Reals:
    return np.where(rates > 0, rates, np.nan)


def _colour(curve: Curve, drawn: list[Any]) -> str:
    same_link = [(other, colour) for other, colour, _ in drawn if other.link == curve.link]
    if same_link and all(_marked(other) != _marked(curve) for other, _ in same_link):
        return same_link[0][1]
    return COLOURS[len({colour for _, colour, _ in drawn}) % len(COLOURS)]


def _draw_markers(
    ax: "Axes", x: Reals, curve: Curve, rate: Any, colour: str, order: int, joined: bool
) -> Any:
    values = getattr(curve, rate)
    low, high = curve.interval(rate=rate)
    seen = values > 0
    (line,) = ax.plot(
        x,
        _positive(values),
        color=colour,
        marker=_MARKERS[order % len(_MARKERS)],
        markersize=5.5,
        markerfacecolor="white" if order % 2 else colour,
        linestyle="-" if joined else "none",
        linewidth=0.7,
        zorder=3,
    )
    if curve.kind == "data":
        return line
    bars = np.abs([values - low, high - values])[:, seen]
    ax.errorbar(x[seen], values[seen], bars, fmt="none", ecolor=colour, elinewidth=1, capsize=2)
    if not seen.all():
        limits = high[~seen]
        ax.errorbar(
            x[~seen], limits, 0.45 * limits, uplims=True, fmt="_", color=colour, capsize=2.5
        )
    return line


def _set_range(ax: "Axes", curves: list[Curve], rate: Rate) -> None:
    """Show every simulated point, and do not let a plunging formula squash them."""

    def heights(curve: Curve) -> Reals:
        values = getattr(curve, rate)
        return np.where(values > 0, values, curve.interval(rate=rate)[1])

    everything = np.concatenate([heights(curve) for curve in curves])
    everything = everything[everything > 0]
    if not everything.size:
        return
    simulated = [
        height for curve in curves if _marked(curve) for height in heights(curve) if height
    ]
    floor = min(simulated) / 10 if simulated else min(_LOWEST_THEORY, everything.max() * 1e-6)
    ax.set_ylim(max(everything.min(), floor) / 2.5, everything.max() * 2)


def _add_legend(ax: "Axes", drawn: list[Any]) -> None:
    """Move what all the labels share into the legend's title."""
    described = [curve.link.label.split(", ") for curve, _, _ in drawn]
    ours = [
        parts for parts, (curve, _, _) in zip(described, drawn, strict=True) if curve.kind != "data"
    ]
    shared = [part for first in ours[:1] for part in first if all(part in parts for parts in ours)]
    titles = {curve.title for curve, _, _ in drawn}
    for (curve, _, line), parts in zip(drawn, described, strict=True):
        own = [part for part in parts if part not in shared]
        if len(titles) > 1 or not own:
            own.append(curve.title)
        name = curve.name or ", ".join(own)
        if name == curve.link.label:
            # A file's name is plain text, but matplotlib gives "$" and a leading "_" a meaning.
            name = " " * name.startswith("_") + name.replace("$", r"\$")
        line.set_label(name if curve.name else _wrapped(name))
    ax.legend(title=_wrapped(", ".join(shared)) or None, fontsize="small", title_fontsize="small")


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _LEGEND_COLUMNS) if len(text) > _LEGEND_COLUMNS else text
