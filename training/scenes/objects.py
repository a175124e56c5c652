"""What stands in a generated scene: buildings, cars and trees, with their shadows."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from shapely.geometry import LineString

from .canvas import Canvas, ink, rectangle
from .layout import Street, Style

ROOFS = np.array(
    [(150, 88, 68), (112, 84, 72), (92, 94, 100), (62, 62, 68), (140, 138, 136), (176, 170, 160),
     (222, 222, 220), (126, 116, 104), (104, 120, 142)]
)  # fmt: skip
CARS = np.array(
    [(235, 235, 235), (30, 30, 34), (170, 172, 178), (80, 82, 88), (160, 40, 36), (44, 66, 130)]
)


class Objects:
    """Drawn on sheets of their own, to be laid over the roads by `finish`."""

    def __init__(self, canvas: Canvas, streets: list[Street], style: Style, *, plain: bool) -> None:
        self.canvas, self.rng, self.style, self.plain = canvas, canvas.rng, style, plain
        self.lots, self._lots = canvas.sheet("RGBA")
        self._low, self._draw_low = canvas.sheet("RGBA")
        self._roofs, self._draw_roofs = canvas.sheet("RGBA")
        self._shade, self._draw_shade = canvas.sheet("L")
        angle = self.rng.uniform(0, 2 * np.pi)
        self._sun = np.array([np.cos(angle), np.sin(angle)]) * self.rng.uniform(0.25, 0.9)
        self._taken = np.zeros((int(canvas.size_m) + 1,) * 2, bool)
        self._clearance = self._distance_to(streets)
        self._crowns: list[tuple[np.ndarray, float]] = []
        self._greenery = style.trees * (1 if plain else self.rng.uniform(0.3, 1.5) ** 2)
        self._crown_m = 5.0 if plain else self.rng.uniform(5, 6.5 + 2.5 * style.trees)
        # Roofs of one town share their materials, which may be the road's and the ground's.
        self._roof_variety = 1.0 if plain else self.rng.uniform(0.2, 1)
        self._usual_roof = canvas.colour(
            self.rng.choice(["paved", "concrete", *style.grounds[:1] * (style.unpaved > 0)])
        )
        self._lean = self.rng.uniform(-1, 1, 2) * style.lean if style.lean else np.zeros(2)
        self.aisles: list[Street] = []
        for row in range(4 if style.built == 1 else 1):
            for street in streets:
                self._build_along(street, row)
        for street in streets:
            self._furnish(street)
        self._plant_woods()

    def _distance_to(self, streets: list[Street]) -> np.ndarray:
        metre = Canvas(len(self._taken), 1.0, self.rng)
        sheet, draw = metre.sheet("1")
        for street in streets:
            outline = street.line.buffer(street.width_m / 2, 2).exterior.coords
            draw.polygon(metre.pixels(np.asarray(outline)), fill=1)
        if not np.asarray(sheet).any():
            return np.full(self._taken.shape, np.inf)
        return ndimage.distance_transform_edt(~np.asarray(sheet))

    def _cells(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells = np.clip(points, 0, len(self._taken) - 1).astype(int)
        return cells[..., 1], cells[..., 0]

    def _in_view(self, point: np.ndarray) -> bool:
        return min(point) > -10 and max(point) < self.canvas.size_m + 10

    def _claim(self, corners: np.ndarray) -> bool:
        u, v = np.mgrid[0.04:0.96:20j, 0.04:0.96:20j][..., None]
        cells = self._cells(
            corners[0] + u * (corners[1] - corners[0]) + v * (corners[3] - corners[0])
        )
        if self._taken[cells].mean() > 0.06 or self._clearance[cells].min() < 1:
            return False
        self._taken[cells] = True
        return True

    def _build_along(self, street: Street, row: int) -> None:
        rng, style = self.rng, self.style
        spacing = np.mean(style.building_m) * (0.7 if style.built == 1 else 1.4)
        points, headings = street.frame(np.arange(0, street.line.length, spacing))
        setback = (
            rng.uniform(*style.setback_m)
            * (0.3 if street.width_m < 6.5 and style.pavements == 1 else 1)
            + row * 1.4 * spacing
        )
        for point, heading in zip(
            np.repeat(points, 2, 0), np.stack([headings, -headings], 1).reshape(-1, 2)
        ):
            if not self._in_view(point) or rng.random() > style.built:
                continue
            outward = np.array([-heading[1], heading[0]])
            parking = rng.random() < style.parking
            length, depth = rng.uniform(*((20, 50) if parking else style.building_m), 2)
            front = street.width_m / 2 + setback + rng.uniform(0, 1.5 + 3 * (style.unpaved > 0))
            centre = point + outward * (front + depth / 2)
            if not self._claim(rectangle(centre, heading, length, depth)):
                continue
            paving = ink(np.full(3, rng.uniform(55, 195)) * np.exp(rng.normal(0, 0.02, 3)))
            if row == 0 and not self.plain and setback > 3 and rng.random() < 0.85:
                start = point + outward * front / 2 + heading * rng.uniform(-0.4, 0.4) * length
                drive = rectangle(start, heading, rng.uniform(2.6, 6), front + 2)
                self._lots.polygon(self.canvas.pixels(drive), fill=paving)
                if rng.random() < 0.4:
                    self._car(start + outward * (front / 2 - 2), outward)
            if parking:
                self._car_park(centre, heading, length, depth, paving)
            elif style.walls and rng.random() < style.walls:
                self._yard(centre, heading, length, depth)
            else:
                self._building(centre, heading, length, depth)

    def _car_park(
        self, centre: np.ndarray, heading: np.ndarray, length: float, depth: float, paving: tuple
    ) -> None:
        outward, full = np.array([-heading[1], heading[0]]), self.rng.uniform(0.05, 0.9)
        self._lots.polygon(
            self.canvas.pixels(rectangle(centre, heading, length, depth)), fill=paving
        )
        for across in np.arange(8.5, depth - 2, 16.5):
            ends = centre + outward * (across - depth / 2) + np.outer([-0.5, 0.5], heading) * length
            self.aisles.append(Street(LineString(ends), 6.0, service=True))
        for across in np.arange(3, depth - 2, 5.5):
            for along in np.arange(2, length - 1, 2.7) if int(across / 5.5) % 3 != 1 else ():
                bay = centre + heading * (along - length / 2) + outward * (across - depth / 2)
                stripe = rectangle(bay, outward, 5, 2.7)[[0, 3]]
                self._lots.line(self.canvas.pixels(stripe), fill=ink(np.array(paving[:3]) + 35))
                if self.rng.random() < full:
                    self._car(bay, outward)

    def _yard(self, centre: np.ndarray, heading: np.ndarray, length: float, depth: float) -> None:
        """Bare ground within a wall, with a house in one corner."""
        corners = rectangle(centre, heading, length, depth)
        wall = corners[[0, 1, 2, 3, 0]]
        self._draw_shade.line(self.canvas.pixels(wall + self._sun * 1.5), fill=220)
        self._draw_roofs.line(self.canvas.pixels(wall), fill=ink(self._usual_roof))
        share = self.rng.uniform(0.4, 0.7)
        house = centre + (corners[self.rng.integers(4)] - centre) * (1 - share)
        self._building(house, heading, share * length, share * depth)

    def _cast(self, corners: np.ndarray, height: float) -> None:
        tips = corners + self._sun * height
        for i in range(4):
            side = np.array([corners[i - 1], corners[i], tips[i], tips[i - 1]])
            self._draw_shade.polygon(self.canvas.pixels(side), fill=255)

    def _building(
        self, centre: np.ndarray, heading: np.ndarray, length: float, depth: float
    ) -> None:
        rng, draw, pixels = self.rng, self._draw_roofs, self.canvas.pixels
        colour = ROOFS[rng.integers(2 if self.plain else len(ROOFS))] * np.exp(rng.normal(0, 0.1))
        colour += (self._usual_roof * colour.mean() / 130 - colour) * (1 - self._roof_variety)
        corners = rectangle(centre, heading, length, depth)
        height = self.style.height_m * rng.uniform(0.35, 1.2)
        self._cast(corners, height)
        if self.style.lean:
            footprint, corners = corners, corners + self._lean * height
            centre = centre + self._lean * height
            for i in range(4):
                facade = np.array([footprint[i - 1], footprint[i], corners[i], corners[i - 1]])
                draw.polygon(pixels(facade), fill=ink(colour * rng.uniform(0.3, 1.1)))
        flat = rng.random() < length / 30
        rim = ink(colour * rng.choice([0.7, 1.25])) if flat else None
        draw.polygon(pixels(corners), fill=ink(colour), outline=rim)
        for _ in range(rng.integers(1, 8) if flat else 1):
            spot = centre + (corners[:2] - centre).T @ rng.uniform(-0.45, 0.45, 2)
            part = rectangle(spot, heading, *(rng.uniform(0.06, 0.3 if flat else 0.7, 2) * depth))
            draw.polygon(pixels(part), fill=ink(colour * rng.uniform(0.6, 1.3)))
        if flat and self.style.skylights and rng.random() < self.style.skylights:
            self._skylights(centre, heading, length, depth, colour)
        if not flat:
            corners = np.roll(corners, rng.integers(4), 0)
            ridge = (corners[[1, 0]] + corners[[2, 3]]) / 2
            draw.polygon(
                pixels(np.r_[corners[:2], ridge]), fill=ink(colour * rng.uniform(0.6, 0.9))
            )

    def _skylights(
        self, centre: np.ndarray, heading: np.ndarray, length: float, depth: float, roof: np.ndarray
    ) -> None:
        rng, outward = self.rng, np.array([-heading[1], heading[0]])
        glass, breadth = ink(roof * rng.choice([0.55, 0.75, 1.3, 1.6])), rng.uniform(1.5, 6)
        spacing = breadth + rng.uniform(5, 18)
        for across in np.arange(spacing / 2, depth - breadth, spacing) - depth / 2:
            strip = rectangle(centre + outward * across, heading, 0.92 * length, breadth)
            self._draw_roofs.polygon(self.canvas.pixels(strip), fill=glass)

    def _car(self, centre: np.ndarray, heading: np.ndarray) -> None:
        length, width = (11, 2.5) if self.rng.random() < 0.03 else (self.rng.uniform(4, 5), 1.75)
        body, colour = rectangle(centre, heading, length, width), CARS[self.rng.integers(len(CARS))]
        self._draw_shade.polygon(self.canvas.pixels(body + self._sun * 1.2), fill=200)
        self._draw_low.polygon(self.canvas.pixels(body), fill=ink(colour))
        screen = rectangle(centre + heading * 0.8, heading, 0.6, 1.3)
        self._draw_low.polygon(self.canvas.pixels(screen), fill=ink(colour * 0.4))

    def _furnish(self, street: Street) -> None:
        """Traffic, parked cars and street trees."""
        rng, half = self.rng, street.width_m / 2
        points, headings = street.frame(np.arange(0, street.line.length, 6.0))
        traffic = self.style.cars * rng.uniform(0, 0.03) * street.width_m
        parked = self.style.cars * rng.uniform(0, 0.9) * (half > 3.5 and rng.random() < 0.6)
        avenue = min(self.style.avenues, self._greenery * rng.uniform(0, 0.3))
        for point, heading in zip(points, headings):
            if not self._in_view(point):
                continue
            outward = np.array([-heading[1], heading[0]])
            if rng.random() < traffic:
                self._car(point + outward * rng.uniform(-1, 1) * max(half - 1.5, 0), heading)
            for side in (-1, 1):
                if rng.random() < parked * (0 if self.plain else 1):
                    self._car(point + side * outward * (half - 1.15), heading)
                if rng.random() < avenue:
                    trunk = point + side * outward * (half + rng.uniform(1, 6))
                    if self._clearance[self._cells(trunk)] > 0:
                        self._crowns.append((trunk, rng.uniform(0.35, 1) * self._crown_m))

    def _plant_woods(self) -> None:
        size = self.canvas.size_m
        spots = self.rng.uniform(0, size, (int(size**2 / 70 * self._greenery), 2))
        density = Canvas(len(self._taken), 1.0, self.rng).noise(20, 70)
        cells = self._cells(spots)
        free = (self._clearance[cells] > 3) & ~self._taken[cells] & (density[cells] > 0.1)
        self._crowns += [
            (spot, self.rng.uniform(0.25, 0.9) * self._crown_m) for spot in spots[free]
        ]

    def finish(self) -> None:
        canvas, rng = self.canvas, self.rng
        trees, draw = canvas.sheet("RGBA")
        green, turns = (
            canvas.colour("tree") * (1 if self.plain else rng.uniform(0.9, 1.5)),
            np.linspace(0, 2 * np.pi, 18, endpoint=False),
        )
        circle = np.c_[np.cos(turns), np.sin(turns)]
        for trunk, radius in self._crowns:
            crown = circle * radius * rng.uniform(0.75, 1.15, (18, 1))
            colour = green * np.exp(rng.normal(0, 0.15) + rng.normal(0, 0.05, 3))
            self._draw_shade.polygon(
                canvas.pixels(trunk + crown + self._sun * radius * 1.6), fill=235
            )
            for scale, light in ((1, 0.65), (0.78, 1), (0.42, 1.25)):
                lit = trunk + crown * scale - self._sun * radius * (1 - scale) * 0.8
                draw.polygon(canvas.pixels(lit), fill=ink(colour * light))
        shade = ndimage.uniform_filter(np.asarray(self._shade, np.float32) / 255, 2)
        depth = 0.35 if self.plain else rng.uniform(*self.style.shadow)
        darkening = (depth * np.array([1, 0.92, rng.uniform(0.5, 0.95)])).astype(np.float32)
        grain = canvas.noise(0.7, 2)
        canvas.paste(self._low, 1 + 0.02 * grain)
        canvas.rgb *= 1 - shade[..., None] * darkening
        canvas.paste(self._roofs, 1 + 0.03 * grain)
        canvas.paste(trees, 1 + 0.15 * grain + 0.12 * canvas.noise(3))
