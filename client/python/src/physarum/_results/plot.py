"""Figures, drawn by Matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from physarum._errors import InvalidInputError
from physarum._evaluations.rows import Evaluations

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_OBJECTIVES_IN_A_SCATTER = 3
_FRONT = "#1b6b8f"
_OTHERS = "#d0d5dc"
_CHOSEN = "#d6336c"


def plot(
    front: Evaluations,
    history: Evaluations,
    x: str | None,
    y: str | None,
    color: str | None,
    highlight: Evaluations | None,
    ax: Axes | None,
) -> Axes:
    """See `Result.plot`."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error
    columns = front.columns
    names = columns.names
    for name in x, y, color:
        if name is not None and name not in names:
            raise InvalidInputError(f"there is no column {name!r} among {', '.join(names)}")
    axes = ax or pyplot.subplots(layout="constrained")[1]
    objectives = columns.objectives
    if len(objectives) > _MOST_OBJECTIVES_IN_A_SCATTER and not (x or y):
        _draw_parallel(axes, front, highlight)
        return axes
    x = x or next(name for name in objectives * (len(objectives) > 1) + names if name != y)
    y = y or next(name for name in objectives + names if name != x)
    if color is None and len(objectives) == _MOST_OBJECTIVES_IN_A_SCATTER:
        color = next(name for name in reversed(objectives) if name not in (x, y))
    feasible = history.at([place for place, row in enumerate(history) if row.status == "ok"])
    _draw_scatter(axes, front, feasible, x, y, color, highlight)
    return axes


def _as_text(text: str) -> str:
    """Matplotlib would read what stands between dollar signs as mathematics."""
    return "".join(c if c.isprintable() else "?" for c in text).replace("$", r"\$")


def _values(rows: Evaluations, name: str) -> list[Any]:
    values = (row[name] for row in rows.with_labels())
    return [_as_text(value) if isinstance(value, str) else value for value in values]


def _draw_scatter(
    axes: Axes,
    front: Evaluations,
    others: Evaluations,
    x: str,
    y: str,
    color: str | None,
    highlight: Evaluations | None,
) -> None:
    title = front.columns.title
    if len(others) > len(front):
        axes.scatter(_values(others, x), _values(others, y), s=8, c=_OTHERS, label="evaluated")
    xs, ys = _values(front, x), _values(front, y)
    shades = _values(front, color) if color else []
    if not color or not shades:
        axes.scatter(xs, ys, s=20, c=_FRONT, label="front")
    elif isinstance(shades[0], str | bool):
        for label in sorted(set(shades)):
            group = [place for place, shade in enumerate(shades) if shade == label]
            name = f"{_as_text(color)} = {label}"
            axes.scatter([xs[i] for i in group], [ys[i] for i in group], s=20, label=name)
    else:
        dots = axes.scatter(xs, ys, s=20, c=shades, label="front")
        axes.figure.colorbar(dots, ax=axes, label=_as_text(title(color)))
    if highlight:
        xs, ys = _values(highlight, x), _values(highlight, y)
        axes.scatter(xs, ys, s=140, c="none", edgecolors=_CHOSEN, linewidths=2, label="chosen")
    axes.set(xlabel=_as_text(title(x)), ylabel=_as_text(title(y)))
    axes.legend()


def _draw_parallel(axes: Axes, front: Evaluations, highlight: Evaluations | None) -> None:
    import numpy as np

    columns = front.columns
    places = range(len(columns.objectives))
    titles = [
        "\n".join(_as_text(columns.title(name)).rsplit(" ", 1)) for name in columns.objectives
    ]
    axes.set_xticks(places, titles, rotation=30 if len(titles) > 6 else 0)
    axes.set(yticks=[], ylim=(-0.08, 1.08))
    axes.grid(axis="x")
    axes.set_frame_on(False)
    if not front:
        return
    least, most = front.F.min(axis=0), front.F.max(axis=0)
    spans = np.where(most > least, most - least, 1)
    opacity = min(max(4 / len(front) ** 0.5, 0.05), 0.8)
    axes.plot(((front.F - least) / spans).T, color=_FRONT, alpha=opacity, linewidth=0.8)
    if highlight:
        axes.plot(((highlight.F - least) / spans).T, color=_CHOSEN, linewidth=2.5)
    for place in places:
        axes.text(place, -0.02, f"{least[place]:.4g}", ha="center", va="top")
        axes.text(place, 1.02, f"{most[place]:.4g}", ha="center", va="bottom")
