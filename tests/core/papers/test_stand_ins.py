"""Each step of the papers is swapped for its trivial stand-in, and a test must then fail."""

import importlib
import importlib.util
import sys
from pathlib import Path

import numpy as np
import pytest


def every_pixel_alone(pixels, valid, complexity=None):
    return np.arange(valid.size).reshape(valid.shape), pixels.reshape(valid.size, -1)


def straight(speed, start, end):
    return np.linspace(start, end, 100)


def nothing_in(mask, *_):
    return np.zeros(mask.shape, bool)


def unchanged(first, *_, **__):
    return first


# The step, its stand-in, and the test that tells them apart with its arguments.
STEPS = {
    "segmentation.region_merging.merge_regions": (
        every_pixel_alone,
        "zhou.test_region_merging_agrees_with_the_sequential_algorithm",
    ),
    "segmentation.shapes.only_ribbons": (
        unchanged,
        "zhou.test_a_roof_is_cut_from_the_road_that_its_path_joins",
    ),
    "centerlines.geodesic.march_between": (
        straight,
        "zhou.test_fast_marching_refracts_by_snells_law",
    ),
    "centerlines.fast_marching.march_centerlines": (
        unchanged,
        "zhou.test_back_tracking_finds_the_middle_of_a_bend",
    ),
    "centerlines.tensor_field.saliencies": (
        lambda tensors: np.ones_like(tensors[:2]),
        "zhou.test_short_scraps_have_too_few_votes_for_a_long_gap",
    ),
    "centerlines.tensor_field.stick_vote": (
        lambda ahead, aside, sigma: (np.ones(ahead.shape), np.zeros(ahead.shape)),
        "zhou.test_a_stick_vote_by_the_papers_formula",
    ),
    "tracing.colour_geodesic.colour_coordinates": (
        lambda pixels: pixels / 255,
        "miao.test_colours_are_saturation_and_hue",
    ),
    "tracing.colour_geodesic.march_between": (
        straight,
        "miao.test_first_geodesic_goes_round_the_bend_on_its_inside",
    ),
    "skimage.segmentation.chan_vese": (
        lambda *arguments: arguments[-1] > 0,
        "miao.test_chan_vese_and_the_density_centre_the_path",
    ),
    "tracing.colour_geodesic.kernel_density": (
        unchanged,
        "miao.test_chan_vese_and_the_density_centre_the_path",
    ),
    "segmentation.isodata._split": (
        unchanged,
        "raziq.test_isodata_splits_and_merges_to_the_true_classes",
    ),
    "segmentation.isodata._merge": (
        unchanged,
        "raziq.test_isodata_merges_the_halves_of_one_class",
    ),
    "segmentation.strength.road_strength": (
        lambda pixels, road, covariance: 255 - np.abs(pixels - road).max(2),
        "raziq.test_strength_is_the_mean_of_nine_gaussians",
    ),
    "segmentation.strength.max_entropy_threshold": (lambda _: 127, "raziq.test_kapur_on_paper"),
    "segmentation.shapes.reconstruct": (
        unchanged,
        "raziq.test_reconstruction_keeps_the_thin_end_of_a_thick_piece_only",
    ),
    "widths.segments.detect_segments": (
        lambda pixels, where: np.empty((0, 2, 2)),
        "xia.test_segments_lie_on_a_slanting_bars_edges",
    ),
    "widths.pairs.match_segments": (
        lambda first, second, settings: np.linalg.norm(first.mean(0) - second.mean(0)),
        "xia.test_pairs_by_angle_and_overlap",
        [(5, 7), (15, 8)],
        {},
        np.nan,
    ),
    "widths.classes.class_centres": (
        lambda widths, weights: np.percentile(widths, (25, 75)),
        "xia.test_davies_bouldin_chooses_three_classes",
    ),
    "widths.graph_cut.ordered_labels": (
        lambda costs, neighbours, steps: costs.argmin(1),
        "xia.test_graph_cut_overrules_a_lay_by_and_keeps_a_real_change",
    ),
    "skimage.segmentation.slic": (
        lambda pixels, *_, **__: np.ones(pixels.shape[:2], int),
        "manandhar.test_slic_segments_follow_colours",
    ),
    "skimage.feature.canny": (
        lambda grey, **_: nothing_in(grey),
        "manandhar.test_a_bright_strip_costs_two_edges",
    ),
    "centerlines.disturbance.is_explained": (
        lambda *_: True,
        "manandhar.test_a_link_needs_plants_shadow_or_the_cnn",
    ),
    "centerlines.horton.horton_orders": (
        lambda network, mouth: dict.fromkeys(network.nodes, 1),
        "manandhar.test_the_main_roads_end_outranks_a_cheaper_side_street",
    ),
    "updating.segment_filters.buildings": (
        nothing_in,
        "manandhar.test_a_building_that_touches_the_road_goes",
        20,
        150,
    ),
    "updating.segment_filters.car_parks": (
        nothing_in,
        "manandhar.test_a_car_park_that_touches_the_road_goes_and_a_side_street_stays",
    ),
}


def module_for(paper):
    spec = importlib.util.spec_from_file_location(
        paper, Path(__file__).with_name(f"test_{paper}.py")
    )
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("step", STEPS)
def test_a_stand_in_is_caught(step, monkeypatch):
    stand_in, test, *arguments = STEPS[step]
    paper, test_name = test.split(".")
    run = getattr(module_for(paper), test_name)
    run(*arguments)
    path, name = step.rsplit(".", 1)
    home = importlib.import_module(path if path.startswith("skimage") else f"roadline.core.{path}")
    real = getattr(home, name)
    users = [module for key, module in sys.modules.items() if key.startswith("roadline.core")]
    for module in [home, *(user for user in users if vars(user).get(name) is real)]:
        monkeypatch.setattr(module, name, stand_in)
    with pytest.raises(AssertionError):
        run(*arguments)
