"""What a notebook shows: HTML with no script, which needs no other package."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

_WIDTH, _HEIGHT = 480, 260
_LEFT, _RIGHT, _TOP, _BOTTOM = 80, 470, 28, 220
_INSET = 8


def wrap(*parts: str) -> str:
    """The classes keep MathJax away from dollar signs in labels."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def table(titles: Sequence[str], rows: Sequence[Sequence[str]], total: int) -> str:
    """`rows` are those to show, out of `total`."""
    lines = ["".join(f"<th>{escape(title)}</th>" for title in titles)]
    lines += ["".join(f"<td>{escape(text)}</td>" for text in row) for row in rows]
    rest = paragraph(f"{len(rows)} of {total:,} rows") if len(rows) < total else ""
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>{rest}"


def scatter(x_title: str, xs: Sequence[float], y_title: str, ys: Sequence[float]) -> str:
    across = _places(xs, _LEFT + _INSET, _RIGHT - _INSET)
    down = _places(ys, _BOTTOM - _INSET, _TOP + _INSET)
    dots = "".join(f"M{a} {b}h0" for a, b in sorted(set(zip(across, down, strict=True))))
    words = [
        (0, _TOP - 12, "start", y_title),
        (_LEFT - 6, _TOP + 12, "end", f"{max(ys):.5g}"),
        (_LEFT - 6, _BOTTOM - 4, "end", f"{min(ys):.5g}"),
        (_LEFT, _BOTTOM + 16, "start", f"{min(xs):.5g}"),
        (_RIGHT, _BOTTOM + 16, "end", f"{max(xs):.5g}"),
        ((_LEFT + _RIGHT) // 2, _BOTTOM + 32, "middle", x_title),
    ]
    texts = "".join(
        f'<text x="{a}" y="{b}" text-anchor="{anchor}">{escape(text)}</text>'
        for a, b, anchor, text in words
    )
    return (
        f'<svg width="{_WIDTH}" height="{_HEIGHT}" font-size="12" fill="currentColor">'
        f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="#999"/>'
        f'<path d="{dots}" stroke="#2a8bb8" stroke-width="5" stroke-linecap="round"/>{texts}</svg>'
    )


def _places(values: Sequence[float], start: int, end: int) -> list[int]:
    # Halved, so that the range of huge values does not overflow.
    least = min(values) / 2
    span = max(values) / 2 - least or 1
    return [round(start + (end - start) * ((value / 2 - least) / span)) for value in values]
