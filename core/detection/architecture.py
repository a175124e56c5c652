"""The tables of layers that drive NumPy inference, NumPy fitting and PyTorch training."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Layer:
    """One step of a network. It reads `source` (default: the step before) and is known as `name`.

    `op` is `conv`, or one of those that `layers.apply_fixed` knows. The output of the layer named
    by `add` is added before the ReLU.
    """

    name: str
    op: str = "conv"
    channels: tuple[int, int] = (0, 0)
    kernel: tuple[int, int] = (3, 3)
    stride: tuple[int, int] = (1, 1)
    dilation: int = 1
    padded: bool = True
    relu: bool = True
    source: str = ""
    add: str = ""

    @property
    def padding(self) -> tuple[int, int]:
        if not self.padded:
            return 0, 0
        return self.kernel[0] // 2 * self.dilation, self.kernel[1] // 2 * self.dilation


Table = tuple[Layer, ...]


def residual_block(name: str, source: str, inputs: int, outputs: int, inner: int = 0) -> Table:
    inner = inner or outputs
    stride = (1, 1) if inputs == outputs else (2, 2)
    first = Layer(f"{name}.conv1", "conv", (inputs, inner), stride=stride, source=source)
    if inputs == outputs:
        return first, Layer(f"{name}.conv2", "conv", (inner, outputs), add=source)
    skip = Layer(f"{name}.downsample.0", "conv", (inputs, outputs), (1, 1), stride, relu=False)
    return skip, first, Layer(f"{name}.conv2", "conv", (inner, outputs), add=skip.name)


# The encoder's names are ResNet-18's.
_ENCODER: Table = (
    Layer("conv1", "conv", (3, 64), (7, 7), (2, 2)),
    Layer("pool", "maxpool", stride=(2, 2), relu=False),
    *residual_block("layer1.0", "pool", 64, 64),
    *residual_block("layer2.0", "layer1.0.conv2", 64, 128),
    *residual_block("layer2.1", "layer2.0.conv2", 128, 128),
    *residual_block("layer3.0", "layer2.1.conv2", 128, 256),
)
_UP_TO_AN_EIGHTH: Table = (
    Layer("reduce", "conv", (256, 128), (1, 1)),
    Layer("up8", "upsample", relu=False, add="layer2.1.conv2"),
    Layer("decode8", "conv", (128, 64)),
)
_UP_TO_A_QUARTER: Table = (
    Layer("up4", "upsample", relu=False, add="layer1.0.conv2"),
    Layer("decode4", "conv", (64, 32)),
)
DETECTOR_STRIDE = 16

# A detector answers for cells of 4 x 4 pixels: a road logit for each pixel, then for the whole cell
# a logit for each road type, and the road's direction as the cosine and sine of twice its angle.
CELL_PX = 4
ROAD_CHANNELS = slice(0, 16)
TYPE_CHANNELS = slice(16, 19)
DIRECTION_CHANNELS = slice(19, 21)

# The narrower last block pays for `refine8` and the wider head.
TYPED_DETECTOR: Table = (
    *_ENCODER,
    *residual_block("layer3.1", "layer3.0.conv2", 256, 256, inner=208),
    *_UP_TO_AN_EIGHTH,
    Layer("refine8", "conv", (64, 64), add="decode8"),
    *_UP_TO_A_QUARTER,
    Layer("head", "conv", (32, DIRECTION_CHANNELS.stop), relu=False),
)
# That of format 1 files, which knows neither types nor directions.
PLAIN_DETECTOR: Table = (
    *_ENCODER,
    *residual_block("layer3.1", "layer3.0.conv2", 256, 256),
    *_UP_TO_AN_EIGHTH,
    *_UP_TO_A_QUARTER,
    Layer("head", "conv", (32, ROAD_CHANNELS.stop), relu=False),
)

# The transformer is DINOv2-small's first blocks (Oquab et al.). It sees one square at a time.
SQUARE_PX, TOKEN_PX = 192, 12
BLOCKS, TOKEN_WIDTH, HEADS = 8, 384, 6
NORM_EPSILON = 1e-6
COLOUR_MEAN, COLOUR_DEVIATION = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)  # ImageNet's
NO_DATA_GREY = 115  # about that mean
TAPPED_BLOCKS = (3, 5, 7)
CELL_FEATURES = 48
# From the tapped blocks' tokens to features for each of a token's 3 x 3 cells.
NECK: Table = (
    Layer("gather", "conv", (TOKEN_WIDTH * len(TAPPED_BLOCKS), 192), (1, 1)),
    Layer("mix", "conv", (192, 192), add="gather"),
    Layer("spread", "conv", (192, CELL_FEATURES * (TOKEN_PX // CELL_PX) ** 2), (1, 1), relu=False),
)
# The decoder reads those, then these layers of the CNN. It corrects the last, the CNN's answer.
CNN_FEATURES = {"layer1.0.conv2": 64, "decode4": 32, "head": DIRECTION_CHANNELS.stop}
TRUST_IN_CNN = 0.7  # a guess; the decoder can learn to add the rest


def decoder(inputs: int, width: int) -> Table:
    return (
        Layer("join", "conv", (inputs, width), (1, 1)),
        Layer("weigh", "conv", (width, width)),
        Layer("settle", "conv", (width, width), add="join"),
        Layer("correction", "conv", (width, DIRECTION_CHANNELS.stop), relu=False),
    )


DECODER = decoder(CELL_FEATURES + sum(CNN_FEATURES.values()), 64)


def _patch_stage(number: int, inputs: int, outputs: int, size: int = 3) -> Table:
    return (
        Layer(f"conv{number}", "conv", (inputs, outputs), (size, size)),
        Layer(f"norm{number}", "response_norm", relu=False),
    )


# Manandhar et al. One pooling, not five, leaves their 1,024 values from an 8 x 8 patch.
PATCH_CNN: Table = (
    *_patch_stage(1, 3, 8, size=5),
    Layer("pool", "maxpool", kernel=(2, 2), stride=(2, 2), padded=False, relu=False),
    *_patch_stage(2, 8, 8),
    *_patch_stage(3, 8, 16),
    *_patch_stage(4, 16, 32),
    *_patch_stage(5, 32, 64),
    Layer("dense1", "conv", (64, 64), (4, 4), padded=False),
    Layer("dense2", "conv", (64, 2), (1, 1), relu=False),
)
PATCH_PX = 8


def _across(dilations: tuple[int, ...], source: str, channels: int) -> Table:
    names = [source, *(f"across{number}" for number in range(len(dilations)))]
    return tuple(
        Layer(name, "conv", (channels, channels), (1, 3), dilation=dilation, add=before)
        for before, name, dilation in zip(names, names[1:], dilations)
    )


# Reads a straightened piece of road (rows along it, columns across). For every fourth row it scores
# two columns at once as the right and as the left edge, then the edges as seen, and a road as there.
# What the whole piece shows is pooled, weighed from side to side, and given back to each row.
EDGE_MODEL: Table = (
    *_ENCODER[:7],
    Layer("narrow", "conv", (128, 64), (1, 1)),
    Layer("doubled", "upsample", relu=False, add="layer1.0.conv2"),
    Layer("coarse", "conv", (64, 48)),
    Layer("widened", "widen", relu=False),
    Layer("fine", "conv", (64, 48), (3, 1), (2, 1), source="conv1", add="widened"),
    Layer("row", "conv", (48, 48), (1, 3)),
    Layer("pooled", "pool_rows", relu=False),
    Layer("marked", "mark_columns", relu=False),
    Layer("piece", "conv", (98, 96), (1, 3)),
    *_across((2, 4, 8, 16, 4, 1), "piece", 96),
    Layer("context", "conv", (96, 48), (1, 1), relu=False),
    Layer("in_context", "conv", (48, 48), (1, 3), source="row", add="context"),
    Layer("refined", "conv", (48, 32)),
    Layer("edges", "conv", (32, 6), (1, 3), relu=False),
)

# The same for coarse imagery, at a twelfth of the cost. It reads half as many rows and columns, and
# for every fourth row scores four of the finer columns at once.
COARSE_EDGE_MODEL: Table = (
    Layer("stem", "conv", (3, 24), (3, 5), (2, 1)),
    Layer("halved", "conv", (24, 40), stride=(2, 2)),
    Layer("row", "conv", (40, 40), add="halved"),
    Layer("pooled", "pool_rows", relu=False),
    Layer("marked", "mark_columns", relu=False),
    Layer("piece", "conv", (82, 64), (1, 3)),
    *_across((2, 4, 8, 2, 1), "piece", 64),
    Layer("context", "conv", (64, 40), (1, 1), relu=False),
    Layer("in_context", "conv", (40, 40), (1, 3), source="row", add="context"),
    Layer("refined", "conv", (40, 32), (1, 3)),
    Layer("edges", "conv", (32, 10), (1, 3), relu=False),
)

# From what is known of a stretch to the logit of its being road.
LINK_MODEL: Table = (
    Layer("weigh", "conv", (36, 64), (1, 1)),
    Layer("combine", "conv", (64, 32), (1, 1)),
    Layer("score", "conv", (32, 1), (1, 1), relu=False),
)

# From a square with a road down its middle to the logit of that road's passing over another.
BRIDGE_MODEL: Table = (
    Layer("edges", "conv", (3, 16), (5, 5), (2, 2)),
    Layer("lines", "conv", (16, 32), stride=(2, 2)),
    Layer("corners", "conv", (32, 32), add="lines"),
    Layer("parts", "conv", (32, 48), stride=(2, 2)),
    Layer("layout", "conv", (48, 48), stride=(2, 2)),
    Layer("whole", "conv", (48, 32), (4, 4), padded=False),
    Layer("score", "conv", (32, 1), (1, 1), relu=False),
)

TABLES = {
    "typed-detector": TYPED_DETECTOR,
    "detector": PLAIN_DETECTOR,
    "patch-cnn": PATCH_CNN,
    "edge-model": EDGE_MODEL,
    "coarse-edge-model": COARSE_EDGE_MODEL,
    "link-model": LINK_MODEL,
    "bridge-model": BRIDGE_MODEL,
    "neck": NECK,
    "decoder": DECODER,
}


def weight_shapes(table: Table) -> dict[str, tuple[int, ...]]:
    """Every array that a table needs. Kernels are (rows, columns, inputs, outputs)."""
    shapes: dict[str, tuple[int, ...]] = {}
    for layer in table:
        if layer.op == "conv":
            shapes[f"{layer.name}.weight"] = (*layer.kernel, *layer.channels)
            shapes[f"{layer.name}.bias"] = (layer.channels[1],)
    return shapes


def _transformer_shapes() -> dict[str, tuple[int, ...]]:
    """`places` is added to the tokens, the first of which has no pixels."""
    width = TOKEN_WIDTH
    shapes: dict[str, tuple[int, ...]] = {
        "embedding": (TOKEN_PX, TOKEN_PX, 3, width),
        "places": ((1 + (SQUARE_PX // TOKEN_PX) ** 2) * width,),
    }
    matrices = {
        "qkv": (width, 3 * width),
        "out": (width, width),
        "up": (width, 4 * width),
        "down": (4 * width, width),
    }
    for number in range(BLOCKS):
        for name, shape in matrices.items():
            shapes[f"block{number}.{name}.weight"] = shape
            shapes[f"block{number}.{name}.bias"] = shape[1:]
    return shapes


# The arrays in each kind of file, in their order.
FILE_SHAPES = {
    **{
        kind: weight_shapes(table) for kind, table in TABLES.items() if table not in (NECK, DECODER)
    },
    "corrected-cnn": {**weight_shapes(TYPED_DETECTOR + NECK + DECODER), **_transformer_shapes()},
}
