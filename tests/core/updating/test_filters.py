"""What the land-cover filters take from a mask."""

import numpy as np

from roadline.core.cover.land_cover import vegetation
from roadline.core.imagery import Grid, Patch
from roadline.core.segmentation.region_merging import merge_regions
from roadline.core.updating.segment_filters import filter_mask


def test_filters_leave_the_road_alone():
    pixels, mask = np.full((220, 300, 3), 150, np.uint8), np.zeros((220, 300), bool)
    mask[20:28] = True
    mask[60:80, 20:40], pixels[80:88, 20:40] = True, 30  # a building and its shadow
    mask[60:68, 100:250], pixels[55:75, 95:255] = True, (60, 140, 50)  # a hedge
    mask[100:108, 100:250], pixels[98:110, 95:255] = True, 30  # a shadow
    mask[140:200, 100:170] = (np.mgrid[:60, :70] % 13 < 5).any(0)  # a car park's aisles
    result, _ = filter_mask(
        Patch(pixels, np.ones_like(mask), Grid("", 0, 0, 1.0, 220, 300)),
        mask,
        merge_regions,
        infrared=False,
    )
    assert result[20:28].all()
    assert not result[28:].any()


def test_infrared_sees_plants_that_are_not_green():
    patch = Patch(
        np.array([[[90, 85, 80, 220], [90, 85, 80, 95]]], np.uint8), np.ones((1, 2), bool), None
    )
    assert vegetation(patch, infrared=True).tolist() == [[True, False]]
