from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadline.core.widths import classes, graph_cut, pairs, parallel_edges, segments

EDGE = np.array([[0.0, 0], [20, 0]])


def test_segments_lie_on_a_slanting_bars_edges():
    rows, columns = np.mgrid[:50, :50]
    aside = (rows - 15 - 0.3 * columns) / np.hypot(1, 0.3)
    grey = 60 + 120 * np.clip(5.5 - np.abs(aside), 0, 1)
    found = segments.detect_segments(np.dstack([grey] * 3).astype(np.uint8), grey > 0)
    offsets = (found[..., 0] - 15 - 0.3 * found[..., 1]) / np.hypot(1, 0.3)
    lengths = np.hypot(*(found[:, 1] - found[:, 0]).T)
    for edge in (-5, 5):
        assert lengths[np.abs(offsets - edge).max(1) < 0.3].sum() > 35  # of 51; the ends bend
    assert np.abs(np.abs(offsets) - 5).max() < 0.5


@pytest.mark.parametrize(
    ("other", "settings", "width"),
    [
        ([(5, 7), (15, 7.4)], {}, 7.2),
        ([(5, 7), (15, 8)], {}, np.nan),
        ([(5, 7), (15, 8)], {"parallel_degrees": 6}, 7.5),
        ([(17, 7), (27, 7)], {}, 7),
        ([(19, 7), (29, 7)], {}, np.nan),
        ([(17, 7), (27, 7)], {"min_overlap": 0.4}, np.nan),
    ],
)
def test_pairs_by_angle_and_overlap(other, settings, width):
    for both in ((EDGE, np.array(other, float)), (np.array(other, float), EDGE)):
        found = pairs.match_segments(*both, pairs.EdgeSettings(**settings))
        assert found == pytest.approx(width, nan_ok=True)


def test_davies_bouldin_chooses_three_classes():
    widths = np.repeat([2.9, 3.1, 5.8, 6.0, 7.7, 7.9], 10)
    assert classes.class_centres(widths, np.ones(60)).tolist() == pytest.approx([3, 5.9, 7.8])


@given(st.integers(0, 10_000))
def test_graph_cut_is_the_best_of_all_labellings(seed):
    rng = np.random.default_rng(seed)
    costs, steps = rng.integers(0, 20, (5, 3)).astype(float), rng.integers(0, 8, 2).astype(float)
    links, levels = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (1, 4)]), np.r_[0, np.cumsum(steps)]

    def energy(labels):
        labels = np.array(labels)
        return costs[range(5), labels].sum() + np.abs(np.diff(levels[labels[links]])).sum()

    best = min(map(energy, product(range(3), repeat=5)))
    assert energy(graph_cut.ordered_labels(costs, links, steps)) == best


def test_graph_cut_overrules_a_lay_by_and_keeps_a_real_change():
    widths = np.r_[[6.0] * 20, [9.0] * 5, [6.0] * 20, [9.0] * 30]
    points, links = np.c_[4.0 * np.arange(75), np.zeros(75)], np.c_[0:74, 1:75]
    own, labels = parallel_edges.label_sites(points, widths, links, 0.5)
    assert labels.tolist() == [0] * 45 + [1] * 30
    assert (parallel_edges.label_sites(points, widths, links, 0)[1] == own).all()
