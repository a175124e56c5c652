import colorsys

import numpy as np
import pytest

from roadline.core.imagery import Grid, Patch
from roadline.core.network.polyline import norms
from roadline.core.tracing import colour_geodesic

RADIUS = 70
SEEDS = RADIUS * np.array([[np.sin(0.15), np.cos(0.15)], [np.sin(1.42), np.cos(1.42)]])


def bend(**settings):
    """A quarter circle, 14 m wide, half of it asphalt and half concrete, through a lawn."""
    rows, columns = np.mgrid[:100, :100]
    road = np.abs(np.hypot(rows, columns) - RADIUS) < 7
    pixels = np.where(road[..., None], np.where(rows > columns, 90, 170)[..., None], (80, 130, 60))
    noisy = (pixels + np.random.default_rng(0).normal(0, 2, pixels.shape)).astype(np.uint8)
    patch = Patch(noisy, np.ones_like(road), Grid("", 0, 0, 1.0, 100, 100))
    return colour_geodesic.ColourGeodesic(
        patch, SEEDS, 6, colour_geodesic.GeodesicSettings(**settings)
    )


def test_colours_are_saturation_and_hue():
    for colour in ((200, 100, 100), (60, 150, 60), (120, 120, 200)):
        hue, saturation, _ = colorsys.rgb_to_hsv(*colour)
        x, y, _ = colour_geodesic.colour_coordinates(np.array([[colour]], np.uint8))[0, 0]
        assert complex(x, y) == pytest.approx(saturation * np.exp(2j * np.pi * hue), abs=0.01)


def test_first_geodesic_goes_round_the_bend_on_its_inside():
    geodesic = bend()
    centred = geodesic.path()
    assert RADIUS - 7 < norms(geodesic.first_path).min() < norms(centred).min() - 1  # the chord: 56


def test_chan_vese_and_the_density_centre_the_path():
    geodesic = bend()
    assert np.abs(norms(geodesic.path()) - RADIUS).max() < 2
    diagonal = np.diag(geodesic.density)
    assert diagonal.argmax() * np.sqrt(2) == pytest.approx(RADIUS, abs=1.5)
    assert diagonal[round((RADIUS + 6) / np.sqrt(2))] < 0.7 * diagonal.max()


def test_a_high_epsilon_straightens_the_first_path():
    geodesic = bend(epsilon=5)
    geodesic.path()
    assert norms(geodesic.first_path).min() < RADIUS - 10
