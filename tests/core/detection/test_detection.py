import io
import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, special

from roadline.core import RoadlineError, load_detector, open_imagery
from roadline.core.detection import adapting, layers, row_winograd, winograd
from roadline.core.detection.architecture import TABLES, Layer, weight_shapes
from roadline.core.detection.fitting import Block, class_loss_gradient
from roadline.core.detection.gradients import gradients
from roadline.core.detection.model import Model
from roadline.core.detection.reading import cells_to_pixels, pixels_to_cells
from roadline.core.detection.weights_file import read_model, to_bytes
from roadline.training import parity
from roadline.training.scenes import render_scene

rng = np.random.default_rng(0)


def random_model(kind, dtype=np.float32):
    shapes = weight_shapes(TABLES[kind]).items()
    return Model(
        kind,
        {n: (rng.normal(size=s) / np.sqrt(np.prod(s[:3]))).astype(dtype) for n, s in shapes},
        1.0,
    )


FILE = to_bytes(random_model("patch-cnn"))


@given(st.integers(1, 13), st.integers(1, 13))
def test_both_convolutions_equal_scipy(rows, columns):
    layer = Layer("c", "conv", (32, 2), relu=False)
    x, kernel, bias = (
        rng.normal(size=s).astype(np.float32) for s in ((1, rows, columns, 32), (3, 3, 32, 2), 2)
    )
    padded = np.pad(x[0], ((1, 1), (1, 1), (0, 0)))
    expected = np.dstack([signal.correlate(padded, kernel[..., c], "valid") for c in (0, 1)]) + bias
    assert np.allclose(layers.convolve(x, layer, kernel, bias, None)[0], expected, atol=1e-3)
    assert np.allclose(
        winograd.convolve(x, layer, winograd.transform_kernel(kernel), bias, None)[0],
        expected,
        atol=2e-3,
    )


def random_convolution(layer, *shape):
    """An input, a kernel and a bias, and what the plain convolution makes of them."""
    sizes = (*shape, layer.channels[0]), (*layer.kernel, *layer.channels), layer.channels[1]
    x, kernel, bias = (rng.normal(size=size).astype(np.float32) for size in sizes)
    return x, kernel, bias, layers.convolve(x, layer, kernel, bias, None)


@given(st.integers(1, 40), st.integers(1, 20), st.sampled_from([(3, 1), (3, 2), (7, 2)]))
def test_winograd_down_the_rows_equals_the_plain_convolution(rows, columns, form):
    layer = Layer("c", "conv", (3, 4), (form[0],) * 2, (form[1],) * 2)
    x, kernel, bias, expected = random_convolution(layer, 1, rows, columns)
    transformed = row_winograd.transform_kernel(kernel, layer)
    assert row_winograd.convolve(x, layer, transformed, bias, None) == pytest.approx(
        expected, abs=1e-3
    )


@given(st.integers(1, 14), st.integers(1, 6))
def test_the_stem_in_one_step_equals_its_two_layers(down, across):
    stem, pool = TABLES["typed-detector"][:2]
    x, kernel, bias, convolved = random_convolution(stem, 1, 4 * down, 4 * across)
    found = row_winograd.convolve_and_pool(
        x, stem, row_winograd.transform_kernel(kernel, stem), bias
    )
    assert np.allclose(found, layers.max_pool(convolved, pool), atol=1e-3)


@pytest.mark.parametrize("kind", TABLES)
def test_numpy_gives_what_pytorch_gave(kind):
    model, x = parity.case(kind)
    assert parity.digest(model.run(x)) == pytest.approx(
        json.loads(parity.RECORD.read_text())[kind], abs=2e-3
    )


def detector_loss(output, targets):
    road, weight, extra_planes = targets
    logits = cells_to_pixels(output[..., :16])
    found = 1 / (1 + np.exp(-logits))
    entropy = (weight * (np.logaddexp(0, logits) - road * logits)).mean()
    dice = (2 * (found * road * weight).sum() + 1) / (((found + road) * weight).sum() + 1)
    if not extra_planes.shape[-1]:
        return 2 * entropy - 0.7 * dice
    on_road = pixels_to_cells(road * weight).mean(-1)
    types = np.concatenate(
        [1 - extra_planes[..., :2].sum(-1, keepdims=True), extra_planes[..., :2]], -1
    )
    mistyped = -(types * special.log_softmax(output[..., 16:19], -1)).sum(-1)
    turned = ((output[..., 19:] - extra_planes[..., 2:]) ** 2).sum(-1)
    of_extra_planes = (on_road * (0.4 * mistyped + 0.2 * turned)).sum() / (on_road.sum() + 1)
    return 2 * entropy - 0.7 * dice + of_extra_planes


def targets(extra_planes):
    road, weight = rng.random((2, 2, 32, 32))
    return {
        "targets": adapting.Targets(road.round(), weight, rng.random((2, 8, 8, extra_planes)) / 2)
    }


def class_loss(scores, is_road):
    logits = (scores[..., 1] - scores[..., 0]).ravel()
    return (np.logaddexp(0, logits) - is_road * logits).mean()


@pytest.mark.parametrize(
    ("kind", "size", "loss", "loss_gradient", "targets"),
    [
        ("detector", 32, detector_loss, adapting.loss_gradient, targets(0)),
        ("typed-detector", 32, detector_loss, adapting.loss_gradient, targets(4)),
        ("patch-cnn", 8, class_loss, class_loss_gradient, {"is_road": np.array([0.0, 1.0])}),
    ],
)
def test_gradients_equal_finite_differences(kind, size, loss, loss_gradient, targets):
    model, x = random_model(kind, float), 3 * rng.normal(size=(2, size, size, 3))
    for name, gradient in gradients(model, x, partial(loss_gradient, **targets)).items():
        step = rng.normal(size=gradient.shape) * 1e-8
        up, down = (
            loss(
                replace(model, weights={**model.weights, name: model.weights[name] + s}).run(x),
                **targets,
            )
            for s in (step, -step)
        )
        assert (gradient * step).sum() == pytest.approx((up - down) / 2, rel=2e-3, abs=1e-15), name


def products_per_pixel(table):
    """Of direct convolution, for each pixel of the input; Winograd's takes fewer."""
    shares = {}
    share = 1.0
    total = 0.0
    for layer in table:
        share = shares.get(layer.source, share) / np.prod(layer.stride)
        shares[layer.name] = share = share * 4 if layer.op == "upsample" else share
        total += share * np.prod((*layer.kernel, *layer.channels))
    return total


def test_the_bundled_cnn_costs_no_more_than_the_first_one():
    assert (
        products_per_pixel(load_detector(fast=True).model.table)
        <= products_per_pixel(TABLES["detector"])
        == 26_064
    )


@pytest.mark.parametrize(("image_m", "read_m"), [(0.25, 0.85), (0.9, 0.9), (1, 1), (2, 1)])
def test_fine_imagery_is_read_finer(tmp_path, image_m, read_m):
    image = render_scene([], size_m=40, pixel_m=image_m).save(tmp_path / "a.tif")
    assert load_detector().grid(open_imagery(image)).pixel_m == read_m


@given(st.integers(0, 99))
def test_a_crops_directions_turn_with_its_road(seed):
    rows, columns = np.indices((256, 256))
    road = np.exp(-(((rows - 128) * np.cos(0.4) - (columns - 128) * np.sin(0.4)) ** 2) / 20)
    extra_planes = (
        np.ones((4, 64, 64)) * np.reshape([0, 0, 1 + np.cos(0.8), 1 + np.sin(0.8)], (4, 1, 1)) / 2
    )
    block = Block(np.zeros((256, 256, 3)), road, road, extra_planes)
    _, turned, _, extra_planes = adapting._crop(
        block, np.array([128, 128]), np.random.default_rng(seed)
    )
    down, across = np.gradient(turned)
    normal = ((across + 1j * down) ** 2).sum()
    assert extra_planes[16, 16, 2] + 1j * extra_planes[16, 16, 3] == pytest.approx(
        -normal / abs(normal), abs=0.05
    )


@pytest.mark.parametrize(("fast", "thorough"), [(False, False), (True, False), (True, True)])
def test_no_seam_shows_between_tiles(town, fast, thorough):
    whole, tiled = (
        load_detector(fast=fast).evidence(open_imagery(town.image), tile_px=size, thorough=thorough)
        for size in (1024, 192 if thorough else 128)
    )
    assert np.abs(whole.read(whole.grid.window) - tiled.read(whole.grid.window)).max() < 0.1


def test_file_keeps_the_weights():
    assert to_bytes(read_model(io.BytesIO(FILE), "f")) == FILE


def with_header(**changes):
    magic, header, data = FILE.split(b"\n", 2)
    return b"\n".join([magic, json.dumps({**json.loads(header), **changes}).encode(), data])


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"", "not a Roadline detector"),
        (b"\x80\x04cos\nsystem\n", "not a Roadline detector"),
        (FILE[:-1], "damaged"),
        (FILE + b"\0", "damaged"),
        (FILE[:-1] + b"\x01", "damaged"),
        (FILE[:18] + b"[" * 60_000, "damaged"),
        (with_header(format=4), "newer format"),
        (with_header(kind="detector"), "damaged"),
        (with_header(pixel_m=1e-9), "damaged"),
        (with_header(finest_pixel_m=2), "damaged"),
        (with_header(threshold=1), "damaged"),
        (with_header(cnn_threshold=0), "damaged"),
        (with_header(kind="decoder"), "damaged"),
        (with_header(pixel_m=10**400), "damaged"),
    ],
    ids=range(14),
)
def test_bad_file_is_named_for_what_it_is(contents, message):
    with pytest.raises(RoadlineError, match=message):
        read_model(io.BytesIO(contents), "f")


values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(), st.lists, max_leaves=3
)
mutated = st.builds(
    lambda at, junk: FILE[:at] + junk + FILE[at + len(junk) :],
    st.integers(0, 200),
    st.binary(max_size=8),
)
headers = st.dictionaries(
    st.sampled_from(
        ["format", "kind", "pixel_m", "finest_pixel_m", "threshold", "crc32", "provenance"]
    ),
    values,
).map(lambda d: with_header(**d))


@given(mutated | headers)
def test_fuzzed_file_is_refused_or_whole(contents):
    try:
        model = read_model(io.BytesIO(contents), "f")
    except RoadlineError:
        return
    assert to_bytes(model)[-1000:] == FILE[-1000:]


def test_scripts_can_still_ask_for_the_probability_of_plain_arrays():
    pixels = np.random.default_rng(0).normal((70, 100, 60), 6, (150, 200, 3)).astype(np.uint8)
    pixels[71:79] = 150
    detector = load_detector()
    probability = detector.probability(pixels, np.ones((150, 200), bool))
    assert probability.shape == (150, 200)
    assert probability[75, 100] > 0.5 > probability[40, 100]
    assert not detector.is_patch_cnn
