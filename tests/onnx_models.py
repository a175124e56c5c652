"""Small ONNX models that mark the pixels of one colour, and a scene whose roads have that colour."""

import json
import sys

import numpy as np
import pytest

# Its roads are magenta, which the bundled detector's scenes never are.
ROAD_COLOUR = (200, 60, 200)
DEEPNESS = {"model_type": "Segmentor", "resolution": 50, "class_names": {0: "not_road", 1: "road"}}
needs_onnx = pytest.mark.skipif(
    sys.version_info < (3, 10), reason="requirements-dev.txt has no onnxruntime for this Python"
)


def painted(scene):
    return np.where(scene.mask()[..., None], ROAD_COLOUR, scene.rgb)


def write_model(
    path,
    metadata=DEEPNESS,
    *,
    side=128,
    signs=(-1, 1),
    last="Softmax",
    weights=(20, -40, 20),
    bias=-11,
    mean=0.0,
    deviation=1.0,
    kernel=3,
    stride=1,
    shape=None,
):
    """A channel for each of the `signs`, whose logit is that times the likeness to the road.

    It expects (value / 255 - mean) / deviation. Metadata that is bytes is stored as it is.
    """
    from onnx import TensorProto, helper, numpy_helper, save

    signs, weights = np.array(signs, float), np.array(weights, float)
    taps = np.outer(signs, weights * deviation)[..., None, None] * np.ones((kernel, kernel))
    constants = {"taps": taps / kernel**2, "bias": signs * (bias + (weights * mean).sum())}
    nodes = [
        helper.make_node(
            "Conv",
            ["image", "taps", "bias"],
            ["logits"],
            pads=[kernel // 2] * 4,
            strides=[stride] * 2,
        ),
        helper.make_node(
            last, ["logits"], ["answer"], **({"axis": 1} if last in ("Softmax", "ArgMax") else {})
        ),
    ]
    answer_type = TensorProto.INT64 if last == "ArgMax" else TensorProto.FLOAT
    shape = shape or ["images", len(weights), side, side]
    graph = helper.make_graph(
        nodes,
        "roads",
        [helper.make_tensor_value_info("image", TensorProto.FLOAT, shape)],
        [helper.make_tensor_value_info("answer", answer_type, None)],
        [numpy_helper.from_array(v.astype(np.float32), name) for name, v in constants.items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=7)
    texts = {k: v.decode() if isinstance(v, bytes) else json.dumps(v) for k, v in metadata.items()}
    helper.set_model_props(model, texts)
    save(model, str(path))
    return path
