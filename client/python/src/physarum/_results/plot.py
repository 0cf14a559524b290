"""Figures, drawn by Matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from physarum._errors import InvalidInputError
from physarum._evaluations.columns import Columns
from physarum._evaluations.rows import Evaluations

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_OBJECTIVES_IN_A_SCATTER = 3
_FRONT = "#1b6b8f"
_OTHERS = "#d0d5dc"
_GUIDE = "#6b7480"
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


def _with_values(rows: Evaluations, names: Sequence[str]) -> Evaluations:
    """Those in which none of these is inactive or missing."""
    values = (row.to_dict() for row in rows.with_labels())
    return rows.at(
        [i for i, row in enumerate(values) if all(row.get(n) is not None for n in names)]
    )


def _values(rows: Evaluations, name: str) -> list[Any]:
    values = (row.to_dict().get(name) for row in rows.with_labels())
    return [_as_text(value) if isinstance(value, str) else value for value in values]


def _prepare_axes(axes: Axes, columns: Columns, x: str, y: str) -> None:
    axes.set(xlabel=_as_text(columns.title(x)), ylabel=_as_text(columns.title(y)))
    sides: list[tuple[str, Any, Any]] = [
        (x, axes.xaxis, axes.set_xscale),
        (y, axes.yaxis, axes.set_yscale),
    ]
    for name, axis, set_scale in sides:
        traits = columns.traits(name)
        if traits.log_scale:
            set_scale("log")
        if traits.ordered_labels:  # Or else they would stand in the order of the rows.
            axis.update_units([_as_text(label) for label in traits.ordered_labels])


def _draw_front(axes: Axes, front: Evaluations, x: str, y: str, color: str | None) -> None:
    xs, ys = _values(front, x), _values(front, y)
    shades = _values(front, color) if color else []

    def draw(places: Sequence[int], **style: Any) -> Any:
        return axes.scatter([xs[i] for i in places], [ys[i] for i in places], s=20, **style)

    if not color or not shades:
        draw(range(len(front)), c=_FRONT, label="front")
        return
    active = [place for place, shade in enumerate(shades) if shade is not None]
    if active and isinstance(shades[active[0]], str | bool):
        for label in sorted({shades[place] for place in active}):
            group = [place for place in active if shades[place] == label]
            draw(group, label=f"{_as_text(color)} = {label}")
    elif active:
        norm = "log" if front.columns.traits(color).log_scale else None
        dots = draw(active, c=[shades[place] for place in active], norm=norm, label="front")
        axes.figure.colorbar(dots, ax=axes, label=_as_text(front.columns.title(color)))
    if inactive := [place for place, shade in enumerate(shades) if shade is None]:
        draw(inactive, c=_GUIDE, marker="x", label=f"no {_as_text(color)}")


def _draw_guides(axes: Axes, front: Evaluations, x: str, y: str) -> None:
    """Standard errors and thresholds."""
    errors = [row.standard_errors for row in front]
    if any(x in row or y in row for row in errors):
        xerr, yerr = ([row.get(n, 0) for row in errors] if n in errors[0] else None for n in (x, y))
        xs, ys = _values(front, x), _values(front, y)
        axes.errorbar(xs, ys, yerr, xerr, fmt="none", ecolor=_GUIDE, elinewidth=0.8, zorder=0.9)
    thresholds = front.columns.thresholds
    for name, draw_line in (x, axes.axvline), (y, axes.axhline):
        if name in thresholds:
            label = f"threshold of {_as_text(name)}"
            draw_line(thresholds[name], color=_GUIDE, linestyle="--", linewidth=1, label=label)


def _draw_scatter(
    axes: Axes,
    front: Evaluations,
    others: Evaluations,
    x: str,
    y: str,
    color: str | None,
    highlight: Evaluations | None,
) -> None:
    _prepare_axes(axes, front.columns, x, y)
    front, others = _with_values(front, (x, y)), _with_values(others, (x, y))
    if len(others) > len(front):
        axes.scatter(_values(others, x), _values(others, y), s=8, c=_OTHERS, label="evaluated")
    _draw_front(axes, front, x, y, color)
    _draw_guides(axes, front, x, y)
    if highlight:
        chosen = _with_values(highlight, (x, y))
        xs, ys = _values(chosen, x), _values(chosen, y)
        axes.scatter(xs, ys, s=140, c="none", edgecolors=_CHOSEN, linewidths=2, label="chosen")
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
