"""A page on the widths of a network: a histogram, and the length of each class."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from html import escape

import numpy as np

from ..network import RoadNetwork
from .classes import class_label

CLASS_COLOURS = (
    "#4575b4", "#1fb5ac", "#7fd34e", "#ffe11a", "#fdae61",
    "#f46d43", "#d73027", "#c51b7d", "#8e44ad", "#542788",
)  # fmt: skip
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Road widths: {title}</title>
<style>body{{font-family:sans-serif;max-width:46em;margin:2em auto}}
td,th{{padding:.15em .8em;text-align:right}}td.bar{{width:24em}}
td.bar div{{background:#4575b4;height:1em}}</style></head>
<body><h1>Road widths: {title}</h1>
<p>Image: {image}<br>Method: {method}<br>Measured on: {date}</p>
<p>{measured:.2f} km measured; {unmeasured:.2f} km could not be measured.</p>
<h2>Classes</h2>
<table><tr><th>Class</th><th>Widths</th><th>Length (km)</th><th>Share</th></tr>
{classes}</table>
<h2>Histogram</h2>
<table><tr><th>Width (m)</th><th>Length (km)</th><th></th></tr>
{bars}</table></body></html>
"""


def width_report(
    network: RoadNetwork, title: str, *, image: str, method: str, breaks: Sequence[float] = ()
) -> str:
    rows = [
        (road.width_m, road.length / 1000, road.width_cls or 1) for road in network if road.width_m
    ]
    widths, lengths, classes = np.array(rows).reshape(-1, 3).T
    class_rows, bars = [], []
    for number in np.unique(classes).astype(int):
        own = classes == number
        class_rows.append(
            f'<tr><td style="border-left:1em solid {CLASS_COLOURS[number - 1]}">{number}</td>'
            f"<td>{class_label(number, widths[own].tolist(), breaks)}</td>"
            f"<td>{lengths[own].sum():.2f}</td><td>{lengths[own].sum() / lengths.sum():.0%}</td></tr>"
        )
    histogram = np.bincount(widths.astype(int), lengths)
    for metre in range(int(widths.min()) if rows else 0, len(histogram)):
        bars.append(
            f'<tr><td>{metre} to {metre + 1}</td><td>{histogram[metre]:.2f}</td><td class="bar">'
            f'<div style="width:{histogram[metre] / histogram.max():.1%}"></div></td></tr>'
        )
    return _PAGE.format(
        title=escape(title),
        image=escape(image),
        method=escape(method),
        date=date.today().isoformat(),
        measured=lengths.sum(),
        unmeasured=sum(road.length for road in network if not road.width_m) / 1000,
        classes="\n".join(class_rows),
        bars="\n".join(bars),
    )
