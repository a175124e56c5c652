"""What lies flat in a generated scene: the ground, lookalikes of roads, and the roads."""

from __future__ import annotations

import numpy as np
from PIL import Image, ImageDraw

from .canvas import Canvas, ink, rectangle
from .fields import paint_fields
from .layout import Street, Style


def paint_ground(canvas: Canvas, streets: list[Street], style: Style, *, plain: bool) -> np.ndarray:
    """Plots or fields, streams and railways. Returns the main colour."""
    rng, size = canvas.rng, canvas.size_m
    kind = "grass" if plain else rng.choice(style.grounds)
    base = canvas.colour(kind, 0.05 if plain else 0.18)
    sheet, draw = canvas.sheet("RGBA")
    draw.rectangle([0, 0, canvas.size, canvas.size], fill=ink(base))
    plot, angle = style.block_m[0] * rng.uniform(0.2, 0.6), rng.uniform(0, np.pi)
    patchy = 0.04 if plain else rng.uniform(0.02, 0.3)
    for _ in range(int((size / plot) ** 2 * rng.uniform(0.2, 1.5))):
        turn = angle + rng.normal(0, 0.08)
        heading, centre = np.array([np.cos(turn), np.sin(turn)]), rng.uniform(0, size, 2)
        colour = base * np.exp(rng.normal(0, patchy))
        if rng.random() < 2 * patchy:
            colour = canvas.colour(rng.choice(style.grounds))
        corners = rectangle(centre, heading, *(plot * rng.uniform(0.5, 1.8, 2)))
        border = ink(colour * rng.uniform(0.55, 1.2)) if rng.random() < 2 * patchy else None
        draw.polygon(canvas.pixels(corners), fill=ink(colour), outline=border)
        if not plain and rng.random() < 0.2:  # furrows
            for share in np.arange(0, 1, rng.uniform(2, 5) / plot):
                ends = corners[[0, 3]] * (1 - share) + corners[[1, 2]] * share
                draw.line(canvas.pixels(ends), fill=ink(colour * 0.88))
    if style.fields and streets:
        paint_fields(
            canvas, draw, streets[0].frame(np.array([streets[0].line.length / 2]))[1][0], base
        )
    for number in range(0 if plain else rng.poisson(0.7) + style.railways):
        railway = rng.random() < 0.3 or number < style.railways
        turns = rng.uniform(0, 7) + np.cumsum(rng.normal(0, 0.004 if railway else 0.3, 120))
        path = np.cumsum(np.c_[np.cos(turns), np.sin(turns)] * 4, 0)
        path += rng.uniform(0, size, 2) - path[60]
        bed = np.array([112, 100, 92]) * rng.uniform(0.7, 1.3) if railway else base * 0.6
        for track in range(rng.integers(1, 5) if railway else 1):
            shifted = path + track * 4.5 * np.array([-np.sin(turns[0]), np.cos(turns[0])])
            width = round((5 if railway else rng.uniform(1, 6)) / canvas.pixel_m)
            draw.line(canvas.pixels(shifted), fill=ink(bed), width=width, joint="curve")
            draw.line(canvas.pixels(shifted), fill=ink(bed * 0.65), width=max(1, width // 3))
    for _ in range(0 if plain else rng.poisson(2)):
        _paint_lookalike(canvas, draw, base)
    rough = 0.05 if plain else rng.uniform(0.03, 0.13)
    canvas.paste(sheet, 1 + rough * canvas.noise(0.6, 2, 7, 30))
    canvas.rgb[..., 0] *= 1 + rough / 2 * canvas.noise(5, 25)
    return base


def _paint_lookalike(canvas: Canvas, draw: ImageDraw.ImageDraw, ground: np.ndarray) -> None:
    """A footpath, a field's bank, or a river with its shores: long and light, but no road."""
    rng, river = canvas.rng, canvas.rng.random() < 0.1
    steps = int(rng.integers(20, 110))
    turns = rng.uniform(0, 7) + np.cumsum(
        rng.normal(0, 0.04 if river else rng.choice([0.005, 0.1, 0.2]), steps)
    )
    path = np.cumsum(np.c_[np.cos(turns), np.sin(turns)] * 4, 0)
    path = canvas.pixels(path + rng.uniform(0, canvas.size_m, 2) - path[steps // 2])
    width = rng.uniform(10, 30) if river else rng.uniform(0.6, 2)
    light = ground * rng.uniform(1.05, 1.3) * 0.8 + canvas.colour("sand") * 0.2
    draw.line(path, ink(light), max(1, round((width + 7 * river) / canvas.pixel_m)), "curve")
    if river:
        draw.line(
            path,
            ink(np.array([38, 52, 54]) * rng.uniform(0.6, 1.6)),
            round(width / canvas.pixel_m),
            "curve",
        )


def paint_streets(
    canvas: Canvas,
    streets: list[Street],
    style: Style,
    ground: np.ndarray,
    lots: Image.Image,
    *,
    plain: bool,
) -> None:
    """Pavements and shoulders, then `lots` (driveways, parking), carriageways and markings."""
    rng = canvas.rng
    fields = [canvas.around(street, street.width_m / 2 + 7) for street in streets]
    grain, ragged = canvas.noise(0.5, 3, 14), canvas.noise(1.5, 6)
    asphalt = rng.uniform(150, 175) if plain else rng.uniform(55, 185)
    tint = np.exp(rng.normal(0, 0.005 if plain else 0.025, 3))
    for street, (where, _, across) in zip(streets, fields):
        half, kerbed = (
            street.width_m / 2,
            rng.random() < style.pavements * min(1, street.width_m / 7) ** 3,
        )
        verge = rng.uniform(0.8, 3) * (rng.random() < 0.5)
        walk = rng.uniform(1.3, 2) if verge else rng.uniform(1.4, 4)
        concrete = canvas.colour("concrete", 0.12) * (1 + 0.04 * grain[where])[:, None]
        if kerbed:
            for side in (-1, 1)[: 1 + (rng.random() < 0.8)]:
                cover = canvas.band(across, side * (half + verge + walk / 2), walk)
                canvas.blend(where, concrete, cover)
            canvas.blend(where, concrete, canvas.band(across, 0, street.width_m + 0.15))
        elif not plain and rng.random() < 0.5:
            worn = street.width_m + rng.uniform(0.5, 4) * (1 + 0.4 * ragged[where]).clip(0)
            colour = canvas.colour(rng.choice(["dry", "soil", "sand", "tree"]))
            canvas.blend(where, colour, canvas.band(across, 0, worn) * rng.uniform(0.3, 0.8))
        if (
            style.setback_m[0] == 0 and rng.random() < 0.6
        ):  # where houses stand at the road, its margins look like it
            margins = street.width_m + rng.uniform(0, 6)
            colour = asphalt * tint * 0.5 + ground * 0.6
            canvas.blend(
                where, colour * (1 + 0.08 * ragged[where])[:, None], canvas.band(across, 0, margins)
            )
    canvas.paste(lots, 1 + 0.04 * grain)
    for street, (where, along, across) in zip(streets, fields):
        width = np.full(len(along), float(street.width_m))
        if not plain and rng.random() < 0.5:  # edges are never quite straight
            width += rng.uniform(0.1, 0.5) * np.sin(along / rng.uniform(2, 9) + 2 * np.sign(across))
        colour = asphalt * tint * np.exp(rng.normal(0, 0.01 if plain else 0.12))
        if street.unpaved:
            share = rng.uniform(0, 0.9) ** 2
            earth = canvas.colour("soil") if style.fields and ground[1] > ground[0] else ground
            colour = earth * rng.uniform(1.1, 1.4) * (1 - share) + canvas.colour("sand") * share
            width += rng.uniform(0.1, 0.6) * ragged[where]
        if style.setback_m[0] == 0 and not style.walls:
            colour += (asphalt * tint * 0.5 + ground * 0.6 - colour) * rng.uniform(0.3, 1)
        wear = rng.uniform(-0.06, 0.06) * np.cos(across * 2 * np.pi / rng.choice([1.8, 3.5]))
        shade = 1 + rng.uniform(0.01, 0.06) * grain[where] + wear
        if not plain and rng.random() < 0.3:  # a resurfaced stretch or lane
            stretch = np.sin(along / rng.uniform(15, 60)) > 0.5
            lane = across > rng.uniform(-1, 0.3) * street.width_m
            shade = shade * np.where(stretch & lane, rng.uniform(0.75, 1.25), 1)
        cover = canvas.band(across, 0, width)
        if not plain and rng.random() < 0.4:  # gutters
            breadth = rng.uniform(0.25, 0.9)
            gutter = canvas.band(np.abs(across), street.width_m / 2 - breadth / 2, breadth)
            shade = shade * (1 + rng.uniform(-0.25, 0.3) * gutter)
        elif not plain and rng.random() < 0.7:  # crumbling edges, which dirt and grass creep over
            creep = np.clip(1 - (street.width_m / 2 - np.abs(across)) / rng.uniform(0.3, 1), 0, 1)
            cover = cover * (1 - creep * np.clip(rng.uniform(0.2, 0.7) + 0.3 * ragged[where], 0, 1))
        if style.fields and street.unpaved and street.width_m < 4 and rng.random() < 0.35:
            cover = cover * (1 - rng.uniform(0.3, 0.8) * canvas.band(across, 0, 0.8))  # two ruts
        canvas.blend(where, colour * shade[:, None], cover)
    streets_here = np.zeros((canvas.size, canvas.size), np.uint8)
    for street, (where, _, across) in zip(streets, fields):
        streets_here[where] += np.abs(across) < street.width_m / 2 + 1
    for street, (where, along, across) in zip(streets, fields):
        if not street.unpaved and street.width_m > 5.5 and rng.random() < street.width_m / 14:
            paint = _markings(canvas, street.width_m, along, across) * (streets_here[where] == 1)
            white = np.array([235, 232, rng.choice([225, 225, 130])])
            canvas.blend(where, white, paint * rng.uniform(0.3, 1))


def _markings(canvas: Canvas, width_m: float, along: np.ndarray, across: np.ndarray) -> np.ndarray:
    margin = canvas.rng.choice([0.3, 0.6, 1.4, 2.2]) if width_m > 8 else 0.3
    lanes = max(2, int((width_m - 2 * margin) / 3.3))
    lane = (width_m - 2 * margin) / lanes
    from_line = (across + width_m / 2 - margin + lane / 2) % lane - lane / 2
    inner = np.abs(across) < width_m / 2 - margin - 1
    paint = canvas.band(from_line, 0, 0.15) * inner * (along % 10 < 3.5)
    if canvas.rng.random() < 0.5:
        paint = np.maximum(paint, canvas.band(across, 0, 0.3))
    if canvas.rng.random() < 0.5:
        paint = np.maximum(paint, canvas.band(np.abs(across), width_m / 2 - margin, 0.15))
    return paint
