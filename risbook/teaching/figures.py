"""The book's figure style, and the drawings that several chapters use."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle

from risbook._types import Complexes
from risbook.results.plotting import COLOURS
from risbook.teaching.passes import notebook_shell

BLUE, RED, GREEN, PURPLE, BLACK, ORANGE, SKY = COLOURS
GREY = "#777777"

_FEW_PHASORS = 16
_Point = tuple[float, float]
# Each target's paths pass these. Heights alternate, so that paths arrive from all sides.
_SCATTERERS = (
    [(5.5, 2.25), (6.1, 0.75), (5.6, -0.75)],
    [(5.8, 1.5), (5.9, -0.05), (5.9, -1.8)],
)


def use_style() -> None:
    """Set matplotlib's defaults to the book's. A notebook draws at twice the screen's detail."""
    if hasattr(notebook_shell(), "kernel"):
        from matplotlib_inline.backend_inline import set_matplotlib_formats  # it comes with Jupyter

        plt.switch_backend(plt.get_backend())  # loading a backend would reset the format
        set_matplotlib_formats("retina")
    plt.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": "medium",
            "figure.constrained_layout.use": True,
            "figure.dpi": 115,
            "figure.figsize": (6.4, 4.0),
            "font.size": 10,
            "legend.fontsize": "small",
        }
    )


def draw_link(antennas: int, beams: Mapping[int, str], *, split: bool = False) -> Axes:
    """A source, a surface and a receiver, with scattered paths that meet at one or two antennas.

    `beams` gives each target antenna its label. With `split`, each target's paths leave from its
    own half of the surface.
    """
    _, ax = plt.subplots(figsize=(7, 3.45))
    ax.set(xlim=(-0.3, 11.6), ylim=(-3.1, 2.7), aspect="equal")
    ax.axis("off")
    ax.add_patch(Circle((0.5, 0), 0.3, facecolor="white", edgecolor=BLACK))
    wave = np.linspace(-1, 1, 30)
    ax.plot(0.5 + 0.2 * wave, -0.1 * np.sin(np.pi * wave), color=BLACK, linewidth=1)
    ax.text(0.5, -0.55, "carrier\nsource", ha="center", va="top")
    for height in (-0.9, 0, 0.9):
        _arrow(ax, (0.9, 0.15 * height), (1.9, height), GREY)
    for row, column in np.ndindex(6, 4):
        shade = ("#B8D9EE", "#F6D2B6")[row < 3] if split else "#DDDDDD"
        corner = 2 + 0.42 * column, -1.23 + 0.42 * row
        ax.add_patch(Rectangle(corner, 0.36, 0.36, facecolor=shade, edgecolor=GREY, linewidth=0.6))
    ax.text(2.8, 1.5, r"$N$ elements, phases $\theta_i$", ha="center")
    _arrow(ax, (2.8, -2.1), (2.8, -1.35), BLACK)
    ax.text(2.8, -2.2, "bits", ha="center", va="top")
    heights = np.linspace(1.7, -1.7, antennas)
    for antenna, height in enumerate(heights):
        ax.plot([8.3, 8.3, 9.2], [height, height - 0.35, height - 0.35], color=BLACK, linewidth=1)
        ax.plot(8.3, height, "v", color=BLACK, markerfacecolor="white", markersize=10)
        ax.text(8.65, height - 0.1, str(antenna))
    alone = [*_SCATTERERS[0], _SCATTERERS[1][-1]]
    for order, (antenna, text) in enumerate(beams.items()):
        start, end = (3.8, (0.63 - 1.26 * order) * split), (8.1, heights[antenna])
        scatterers = _SCATTERERS[order] if len(beams) > 1 else alone
        draw_scattered(ax, start, end, scatterers, COLOURS[order], 1.4, "--" if order else "-")
        ax.plot(8.3, end[1], "v", color=BLACK, markerfacecolor=COLOURS[order], markersize=10)
        ax.text(8.3, 2.35 - 5.05 * order, text, color=COLOURS[order], ha="center", va="center")
    ax.add_patch(Rectangle((9.2, -2.3), 0.9, 4.2, facecolor="#F2F2F2", edgecolor=BLACK))
    ax.text(9.65, -0.2, "detector", rotation=90, ha="center", va="center")
    _arrow(ax, (10.1, -0.2), (10.8, -0.2), BLACK)
    ax.text(10.9, -0.2, "bits", va="center")
    ax.text(5.3, -2.3, "scatterers:\nchannel $h_{l,i}$", ha="center", va="top", color=GREY)
    return ax


def draw_scattered(
    ax: Axes,
    start: _Point,
    end: _Point,
    scatterers: Sequence[_Point],
    colour: str = BLUE,
    width: float = 1.2,
    style: str = "-",
) -> None:
    """Draw scatterers, and a path from `start` to `end` by way of each."""
    for point in scatterers:
        ax.plot(*zip(start, point, strict=True), style, color=colour, linewidth=width)
        _arrow(ax, point, end, colour, width, style)
        ax.plot(*point, "h", color=GREY, markerfacecolor="#CCCCCC", markersize=11, zorder=4)


def draw_phasors(ax: Axes, terms: Complexes, colour: str = BLUE, **line: Any) -> None:
    """Draw complex numbers head to tail from the origin, with a dot on their sum.

    Up to 16 terms get an arrowhead each.
    """
    path = np.concatenate([[0], np.cumsum(terms)])
    ax.axhline(0, color=GREY, linewidth=0.5)
    ax.axvline(0, color=GREY, linewidth=0.5)
    line.setdefault("linewidth", 1.1)
    ax.plot(path.real, path.imag, color=colour, **line)
    for start, end in pairwise(path if len(terms) <= _FEW_PHASORS else []):
        head = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=head)
    ax.plot(path[-1].real, path[-1].imag, "o", color=colour, markersize=4)
    ax.set_aspect("equal")


def _arrow(
    ax: Axes,
    start: _Point,
    end: _Point,
    colour: str,
    width: float = 1,
    style: str = "-",
) -> None:
    properties = {"arrowstyle": "-|>", "color": colour, "linewidth": width, "linestyle": style}
    ax.annotate("", end, start, arrowprops=properties)
