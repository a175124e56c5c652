"""The lattice of squares, the ribbon along a surface, and a model's metadata."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from roadline.core import RoadlineError, load_detector, open_imagery
from roadline.core.detection.lattice import Lattice
from roadline.core.detection.onnx_metadata import Metadata
from roadline.core.detection.onnx_settings import PARAMETERS, Settings, from_text, settled
from roadline.core.detection.surfaces import along_the_middle
from roadline.core.imagery import Window
from roadline.tests.onnx_models import needs_onnx, write_model
from roadline.training.scenes import Scene


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 12), st.integers(0, 11))
def test_squares_that_agree_blend_to_the_image(rows, columns, side, overlap):
    image = np.random.default_rng(0).random((rows + side, columns + side, 2))
    lattice = Lattice(side, max(1, side - overlap))
    whole = Window(0, 0, rows, columns)
    blended = lattice.blend(whole.shape, whole, 2, lambda square: image[square.within(whole)])
    assert np.allclose(blended, image[:rows, :columns], atol=1e-5)


@pytest.fixture(scope="module")
def blotches(tmp_path_factory):
    """Magenta shapes of every width, which a model reads differently at the edge of a square."""
    field = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(1400, 330)), 14)
    green = np.clip(130 + 90 * field / field.std(), 20, 250)
    pixels = np.dstack([np.full_like(green, 200), green, np.full_like(green, 200)])
    pixels[np.hypot(*(np.indices(field.shape) - 500)) < 300] = 0  # nodata
    folder = tmp_path_factory.mktemp("blotches")
    return open_imagery(Scene(pixels, 0.3, []).save(folder / "a.tif")), folder


@needs_onnx
@settings(max_examples=6)
@given(st.integers(64, 300), st.integers(64, 200), st.integers(0, 40), st.sampled_from([30, 60]))
def test_a_models_answer_is_the_same_for_any_tiles(blotches, tile_px, side, overlap, resolution):
    imagery, folder = blotches
    metadata = {"resolution": resolution, "tiles_overlap": overlap}
    path = folder / f"{side}-{overlap}-{resolution}.onnx"
    detector = load_detector(write_model(path, metadata, side=side, kernel=9))
    whole, tiled = (detector.evidence(imagery, tile_px=n, on_disk=False) for n in (4096, tile_px))
    expected = whole.read_encoded(whole.grid.window)
    assert 0.05 < (expected > 127).mean() < 0.5
    assert np.array_equal(tiled.read_encoded(whole.grid.window), expected)


@pytest.mark.parametrize(("width", "ribbon_width"), [(3, 3), (9, 7), (31, 7)])
def test_any_width_gives_a_ribbon_in_the_middle_up_to_the_edge_and_to_nodata(width, ribbon_width):
    rows, columns = np.indices((81, 200))
    valid = columns < 150
    surface = np.float32(0.9) * (valid & (abs(rows - 40) <= width // 2))
    ribbon = along_the_middle(surface, valid, 1.0)
    assert np.array_equal(ribbon > 0.45, valid & (abs(rows - 40) <= ribbon_width // 2))
    assert ribbon[40, :150] == pytest.approx(0.9)


def test_a_faint_stretch_stays_faint_and_a_blurred_edge_goes():
    surface = np.zeros((81, 300), np.float32)
    surface[30:51, :150] = 1
    surface[37:44, 150:] = 0.3
    ribbon = along_the_middle(ndimage.gaussian_filter(surface, 1.5), surface >= 0, 1.0)
    assert ribbon[40, 220] == pytest.approx(0.3, abs=0.02)
    assert ribbon[:35, 75].max() <= 0.1


KEYS = (
    "model_type resolution tile_size tiles_overlap seg_thresh class_names names "
    "standardization_mean standardization_std"
)
leaves = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
values = st.recursive(
    leaves, lambda inner: st.lists(inner) | st.dictionaries(st.integers(0, 2), inner), max_leaves=4
)
texts = st.text() | values.map(json.dumps) | values.map(repr) | st.just("[" * 5000)


@given(st.fixed_dictionaries(dict.fromkeys(KEYS.split(), texts)))
def test_any_metadata_is_usable_or_asked_for(entries):
    says = Metadata(entries)
    stated = Settings(says.pixel_m, says.tile_px, (), says.mean or (), says.deviation or ())
    found, missing = settled(Settings(), stated, 3)
    assert "pixel_m" in missing or 0.02 <= found.pixel_m <= 10
    assert "deviation" in missing or min(found.deviation) > 0
    assert 0 < (says.threshold or 0.5) < 1
    assert 0 <= (says.overlap_share or 0) < 1
    assert all(isinstance(name, str) for name in [*says.class_names(0), says.model_type or ""])


@given(st.sampled_from(list(PARAMETERS)), st.text() | st.text("0123456789.,; -enaif"))
def test_any_typed_setting_is_read_or_refused(keyword, text):
    try:
        typed = from_text({keyword: text})
    except RoadlineError as error:
        assert PARAMETERS[keyword] in str(error)
    else:
        assert set(typed) <= {keyword}
