"""A page on the widths of a network: a histogram, and the length of each class."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from html import escape

import numpy as np

from ..foundation.translation import tr
from ..network import RoadNetwork
from .classes import class_label

CLASS_COLOURS = (
    "#4575b4", "#1fb5ac", "#7fd34e", "#ffe11a", "#fdae61",
    "#f46d43", "#d73027", "#c51b7d", "#8e44ad", "#542788",
)  # fmt: skip
_PAGE = """<!DOCTYPE html>
<html><head><meta charset="utf-8"><title>{title}</title>
<style>body{{font-family:sans-serif;max-width:46em;margin:2em auto}}
td,th{{padding:.15em .8em;text-align:right}}td.bar{{width:24em}}
td.bar div{{background:#4575b4;height:1em}}</style></head>
<body><h1>{title}</h1>
<p>{image}<br>{method}<br>{date}</p>
<p>{totals}</p>
<h2>{classes_heading}</h2>
<table>{classes}</table>
<h2>{histogram_heading}</h2>
<table>{histogram}</table></body></html>
"""


def _header_row(*titles: str) -> str:
    return "<tr>" + "".join(f"<th>{escape(title)}</th>" for title in titles) + "</tr>"


def _class_rows(
    widths: np.ndarray, lengths_km: np.ndarray, classes: np.ndarray, breaks: Sequence[float]
) -> str:
    rows = [_header_row(tr("Class"), tr("Widths"), tr("Length (km)"), tr("Share"))]
    for number in np.unique(classes).astype(int):
        members = classes == number
        label = class_label(number, widths[members].tolist(), breaks)
        length_km = lengths_km[members].sum()
        rows.append(
            f'<tr><td style="border-left:1em solid {CLASS_COLOURS[number - 1]}">{number}</td>'
            f"<td>{escape(label)}</td>"
            f"<td>{length_km:.2f}</td><td>{length_km / lengths_km.sum():.0%}</td></tr>"
        )
    return "\n".join(rows)


def _histogram_rows(widths: np.ndarray, lengths_km: np.ndarray) -> str:
    rows = [_header_row(tr("Width (m)"), tr("Length (km)"), "")]
    histogram = np.bincount(widths.astype(int), lengths_km)
    for metre in range(int(widths.min()) if len(widths) else 0, len(histogram)):
        label = tr("{low} to {high}", low=metre, high=metre + 1)
        rows.append(
            f'<tr><td>{escape(label)}</td><td>{histogram[metre]:.2f}</td><td class="bar">'
            f'<div style="width:{histogram[metre] / histogram.max():.1%}"></div></td></tr>'
        )
    return "\n".join(rows)


def width_report(
    network: RoadNetwork, title: str, *, image: str, method: str, breaks: Sequence[float] = ()
) -> str:
    rows = [
        (road.width_m, road.length / 1000, road.width_cls or 1) for road in network if road.width_m
    ]
    widths, lengths_km, classes = np.array(rows).reshape(-1, 3).T
    texts = {
        "title": tr("Road widths: {name}", name=title),
        "image": tr("Image: {name}", name=image),
        "method": tr("Method: {name}", name=method),
        "date": tr("Measured on: {date}", date=date.today().isoformat()),
        "totals": tr(
            "{measured_km:.2f} km measured; {unmeasured_km:.2f} km could not be measured.",
            measured_km=lengths_km.sum(),
            unmeasured_km=sum(road.length for road in network if not road.width_m) / 1000,
        ),
        "classes_heading": tr("Classes"),
        "histogram_heading": tr("Histogram"),
    }
    return _PAGE.format(
        **{key: escape(text) for key, text in texts.items()},
        classes=_class_rows(widths, lengths_km, classes, breaks),
        histogram=_histogram_rows(widths, lengths_km),
    )
