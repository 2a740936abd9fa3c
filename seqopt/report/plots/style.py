"""What the plots share: their wrapper, colours, axes and the handling of users' text."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

Spec = dict[str, Any]

INK, GRID, FAINT, RED = "#1f2933", "#e4e7eb", "#9aa5b1", "#c81e1e"
# Okabe and Ito's colours, which colour-blind readers can tell apart, then some darker ones.
_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b3fa0", "#8c564b", "#555555")
_DASHES = ("solid", "dash", "dot")


@dataclass(frozen=True)
class Plot:
    """`title` and `caption` are plain text. Text inside `data` and `layout` has been through `plain`."""

    key: str
    title: str
    caption: str
    data: list[Spec]
    layout: Spec
    owner: str | None = None  # the column that it describes
    wide: bool = False


def plain(text: str) -> str:
    """Users' text, safe from plotly's reading of tags, templates and TeX."""
    return escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def color(number: int) -> str:
    return _COLORS[number % len(_COLORS)]


def stroke(number: int) -> Spec:
    return {"color": color(number), "width": 2.0, "dash": _DASHES[number // len(_COLORS) % len(_DASHES)]}


def numbers(values: Any) -> list[Any]:
    """Six figures of each, with None, which leaves a gap, for what is not finite."""
    return [float(f"{v:.6g}") if np.isfinite(v) else None for v in np.asarray(values, dtype=float).tolist()]


def trace(x: Any, y: Any, name: str | None = None, **style: Any) -> Spec:
    """A line, or whatever `mode` says; in the legend if it has a name."""
    base = {"type": "scatter", "mode": "lines", "name": plain(name or ""), "showlegend": name is not None}
    return {**base, "x": numbers(x), "y": numbers(y), **style}


def dots(x: Any, y: Any, name: str | None, fill: str, symbol: str = "circle", size: int = 9, **style: Any) -> Spec:
    marker = {"color": fill, "symbol": symbol, "size": size, "line": {"color": INK, "width": 1}}
    return trace(x, y, name, mode="markers", marker=marker, **style)


def axis(title: str, **settings: Any) -> Spec:
    frame = {"showline": True, "linecolor": FAINT, "gridcolor": GRID, "zeroline": False, "automargin": True}
    return {"title": {"text": plain(title), "standoff": 8}, **frame, "exponentformat": "none", **settings}


def frame(x: Spec, y: Spec, height: int = 340, **settings: Any) -> Spec:
    return {
        "xaxis": x,
        "yaxis": y,
        "height": height,
        "margin": {"l": 10, "r": 14, "t": 10, "b": 10},
        "font": {"family": "Helvetica, Arial, sans-serif", "size": 12, "color": INK},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "plot_bgcolor": "#fff",
        "paper_bgcolor": "#fff",
        "hovermode": "closest",
        **settings,
    }
