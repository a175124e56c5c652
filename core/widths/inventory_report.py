"""An inventory as one HTML page, which needs no other file and prints well."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from html import escape

import numpy as np

from ..foundation.frame import DEGREES, Reprojection
from ..foundation.progress import Progress
from ..foundation.translation import tr
from ..imagery import Imagery
from ..network.polyline import between, runs_of
from ..network.stations import CHECKED_ERR_M
from .classes import class_label
from .inventory import Inventory, NarrowStretch, StreetRecord, profile_of
from .report_drawings import spot_picture, street_map
from .width_report import CLASS_COLOURS

# One lane; two cars, barely; two lanes; those with parking; more. These are guesses.
USUAL_BREAKS_M = (3.5, 5.5, 7.5, 10.0)
_COLOURS = ("#c2185b", "#ef8a1c", "#2e9e4f", "#1f78b4", "#542788")  # dark enough for paper
_NOT_MEASURED = "#b0b0b0"
_MOST_PICTURES = 300  # of about 20 kB each
_TYPES = {"street": tr("Street"), "service": tr("Service road"), "unpaved": tr("Unpaved road")}
_STYLE = """@page{margin:16mm}
body{font:10pt/1.35 sans-serif;color:#222;max-width:62em;margin:2em auto;padding:0 1em}
*{-webkit-print-color-adjust:exact;print-color-adjust:exact}
h2{break-after:avoid;margin:1.4em 0 .4em}
table{border-collapse:collapse;width:100%;margin-bottom:1em}
th,td{padding:.2em .5em;text-align:right;border-bottom:1px solid #ccc;overflow-wrap:anywhere}
th{overflow-wrap:normal;vertical-align:bottom}.text{text-align:left}
tr,figure,svg{break-inside:avoid}
svg{width:100%;font-size:10px}svg.map{border:1px solid #ccc}
polyline{fill:none;stroke-width:2;stroke-linejoin:round}
.street,.spot{paint-order:stroke;stroke:#fff;stroke-width:2.5}
.street{text-anchor:middle}.spot{font-weight:bold}
figure{display:inline-block;vertical-align:top;width:32%;margin:0 1% 1em 0;font-size:9pt}
i{display:inline-block;width:1.4em;height:.6em;margin-right:.4em}
@media print{body{margin:0;max-width:none}}"""


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _number(value: float | None, decimals: int = 1) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}".replace(",", "\u202f")


def _table(
    titles: Sequence[str], rows: Iterable[Sequence[str]], texts: int, marks: Sequence[str] = ()
) -> str:
    """The first `texts` columns hold text. `marks` are colours, for the first rows."""

    def row(kind: str, cells: Sequence[str], colour: str = "") -> str:
        shown = [escape(cell) for cell in cells]
        shown[0] = f'<i style="background:{colour}"></i>' * bool(colour) + shown[0]
        starts = [f'<{kind} class="text">'] * texts + [f"<{kind}>"] * len(cells)
        return "<tr>" + "".join(f"{a}{b}</{kind}>" for a, b in zip(starts, shown)) + "</tr>"

    colours = iter(marks)
    body = "\n".join(row("td", cells, next(colours, "")) for cells in rows)
    return f"<table><thead>{row('th', titles)}</thead><tbody>\n{body}</tbody></table>"


def _name(record: StreetRecord | NarrowStretch) -> str:
    return record.name or tr("Way {number}", number=record.way_id)


def _map_and_classes(inventory: Inventory, breaks: Sequence[float]) -> list[str]:
    """Each metre counts in the class of its own width. The last class is that of no width."""
    count = len(breaks) + 1
    colours = [*(_COLOURS if count <= len(_COLOURS) else CLASS_COLOURS)[:count], _NOT_MEASURED]
    lines, lengths, areas = [], np.zeros(count + 1), np.zeros(count + 1)
    for road in inventory.roads:
        profile = profile_of(road)
        widths = np.nan_to_num(profile.width_m)
        classes = np.where(widths > 0, np.searchsorted(breaks, widths.round(2), "right"), count)
        lengths += np.bincount(classes, profile.stands_for_m, count + 1)
        covered = np.where(widths > 0, widths, road.width_m or 0) * profile.stands_for_m
        areas += (
            np.bincount(classes, covered, count + 1) * (road.area_m2 or 0) / (covered.sum() or 1)
        )
        borders = np.r_[0, np.cumsum(profile.stands_for_m)]
        for number in np.unique(classes):
            runs = runs_of(classes == number)
            lines += [
                (between(road.coords, borders[a], borders[b]), colours[number]) for a, b in runs
            ]
    labels = [(s.name, max(s.lines, key=len)) for s in inventory.streets if s.name]
    spots = np.reshape([stretch.min_point for stretch in inventory.narrow], (-1, 2))
    names = [*(class_label(n + 1, (), breaks) for n in range(count)), tr("No width")]
    titles = tr("Width"), tr("Length (m)"), tr("Share"), tr("Area (m²)")
    return [
        street_map(lines, labels, np.array([s.lines[0][0] for s in inventory.streets]), spots),
        _tag("h2", tr("Totals by width")),
        _table(titles, _totals(names, lengths, areas), 1, colours),
    ]


def _totals(names: Sequence[str], lengths: np.ndarray, areas: np.ndarray) -> Iterator[list[str]]:
    rows = [*zip(names, lengths, areas), (tr("All"), lengths.sum(), areas.sum())]
    for name, length, area in rows:
        yield [name, _number(length, 0), f"{length / lengths.sum():.0%}", _number(area or None, 0)]


def _types(inventory: Inventory) -> str:
    sums: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for road in inventory.roads:
        sums[_TYPES.get(road.road_type or "", road.road_type or tr("Unknown"))] += (
            road.length,
            road.area_m2 or 0,
        )
    names = sorted(sums, key=lambda name: -sums[name][0])
    titles = tr("Type"), tr("Length (m)"), tr("Share"), tr("Area (m²)")
    return _table(titles, _totals(names, *np.transpose([sums[name] for name in names])), 1)


def _streets(streets: Sequence[StreetRecord]) -> str:
    titles = (
        *(tr("Street"), tr("Type"), tr("Length (m)"), tr("Area (m²)"), tr("Mean width (m)")),
        *(tr("Least width (m)"), tr("Least at (m)"), tr("Measured"), tr("Checked")),
    )
    rows = (
        [
            *(_name(each), _TYPES.get(each.road_type or "", each.road_type or "–")),
            *(_number(each.length_m, 0), _number(each.area_m2, 0), _number(each.width_mean)),
            *(_number(each.width_min), _number(each.min_at_m, 0)),
            *(f"{each.measured:.0%}", f"{each.checked:.0%}"),
        ]
        for each in streets
    )
    return _table(titles, rows, 2)


def _least(stretch: NarrowStretch) -> str:
    error = "" if stretch.width_err is None else f" ± {stretch.width_err:.1f}"
    return f"{stretch.width_min:.1f}{error}"


def _narrow(inventory: Inventory) -> str:
    titles = (
        *(tr("No."), tr("Street"), tr("From (m)"), tr("To (m)"), tr("Least width (m)")),
        *(tr("Certain"), tr("Checked"), tr("Latitude, longitude")),
    )
    rows = []
    move = Reprojection(inventory.crs, DEGREES) if inventory.crs else None
    for number, each in enumerate(inventory.narrow, 1):
        place = "{1:.5f}, {0:.5f}".format(*move(each.min_point[None])[0]) if move else "–"
        flags = (tr("yes") if flag else tr("no") for flag in (each.certain, each.checked))
        span = _number(each.start_m, 0), _number(each.end_m, 0)
        rows.append([str(number), _name(each), *span, _least(each), *flags, place])
    return _table(titles, rows, 2) if rows else _tag("p", tr("None was found."))


def _pictures(inventory: Inventory, imagery: Imagery, progress: Progress) -> Iterator[str]:
    numbered = sorted(enumerate(inventory.narrow, 1), key=lambda each: each[1].width_min)
    if len(numbered) > _MOST_PICTURES:
        yield _tag("p", tr("The {count} narrowest are pictured.", count=_MOST_PICTURES))
    roads, move = (
        inventory.roads.in_frame(imagery.frame),
        Reprojection(inventory.crs or imagery.frame, imagery.frame),
    )
    for number, each in sorted(numbered[:_MOST_PICTURES], key=lambda each: each[0]):
        progress.report(number / len(numbered))
        picture = spot_picture(
            imagery, roads, move(each.min_point[None])[0], inventory.narrow_below_m
        )
        caption = tr(
            "{number}. {name}: {width} m", number=number, name=_name(each), width=_least(each)
        )
        if not picture:
            caption += " " + tr("(off the image)")
            progress.warn(
                tr("Narrow stretch {number} lies off the image, and has no picture.", number=number)
            )
        yield f"<figure>{picture}{_tag('figcaption', caption)}</figure>"


def _definitions(inventory: Inventory) -> Iterator[str]:
    yield tr(
        "A width is that of the carriageway: from kerb to kerb, or between the edges of the paved "
        "or worn surface. Parking lanes, gutters and paved shoulders are inside it; pavements and "
        "medians are not. It was taken at stations across the road, and runs straight between them."
    )
    errors = np.concatenate([[], *(r.stations.width_err for r in inventory.roads if r.stations)])
    if np.isfinite(errors).any():
        yield tr(
            "Each station has an error, within which the true width lies four times in five. Of "
            "these {count} stations, half have an error of {median:.1f} m or less, and nine in ten "
            "of {most:.1f} m or less.",
            count=len(errors),
            median=np.nanmedian(errors),
            most=np.nanpercentile(errors, 90),
        )
    if (np.nan_to_num(errors) > CHECKED_ERR_M).any():
        yield tr(
            "Widths from imagery are no survey: under trees they are often too small, and parked "
            "cars or a shadow can pass for a narrow spot."
        )
    yield tr(
        "Measured is the share of a street's length that has stations, and checked the share whose "
        "stations a person has confirmed or corrected. A narrow stretch is certain if it is too "
        "narrow even with its error added. Distances run along each street from the dot on "
        "the map. Areas include junctions, each counted once, with corners of a typical radius."
    )


def report_page(
    inventory: Inventory,
    title: str,
    imagery: Imagery | None,
    breaks: Sequence[float],
    progress: Progress,
) -> str:
    """For an inventory in a metric frame."""
    lengths = [street.length_m for street in inventory.streets]
    shares = ([street.measured, street.checked] for street in inventory.streets)
    measured, checked = np.average(list(shares), 0, lengths)
    summary = tr(
        "{date}. Streets: {count}, with {length_km:.2f} km, of which {measured:.0%} is measured "
        "and {checked:.0%} checked. Stretches narrower than {below:g} m: {narrow}.",
        date=date.today().isoformat(),
        count=len(lengths),
        length_km=sum(lengths) / 1000,
        measured=measured,
        checked=checked,
        below=inventory.narrow_below_m,
        narrow=len(inventory.narrow),
    )
    has_types = any(road.road_type for road in inventory.roads)
    heading = tr("Road inventory: {name}", name=title) if title else tr("Road inventory")
    parts = [
        f'<!DOCTYPE html>\n<html><head><meta charset="utf-8">{_tag("title", heading)}',
        f"<style>{_STYLE}</style></head><body>",
        _tag("h1", heading),
        _tag("p", summary),
        *_map_and_classes(inventory, breaks or USUAL_BREAKS_M),
        *([_tag("h2", tr("Totals by type")), _types(inventory)] if has_types else ()),
        _tag("h2", tr("Streets")),
        _streets(inventory.streets),
        _tag("h2", tr("Stretches narrower than {below:g} m", below=inventory.narrow_below_m)),
        _narrow(inventory),
        *(_pictures(inventory, imagery, progress) if imagery else ()),
        _tag("h2", tr("What the figures mean, and how good they are")),
        *(_tag("p", text) for text in _definitions(inventory)),
        "</body></html>\n",
    ]
    return "\n".join(parts)
