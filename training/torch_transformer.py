"""The PyTorch twin of the default detector: a CNN, and a transformer that corrects its answer."""

from __future__ import annotations

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from ..core.detection import architecture as plan
from ..core.detection.architecture import SQUARE_PX, TOKEN_PX, TOKEN_WIDTH
from .torch_model import TableModel

_FROZEN_BLOCKS = 2
_PRETRAINED = "facebook/dinov2-small"
_PRETRAINED_TOKEN_PX, _PRETRAINED_TOKENS = 14, 37
# x sigmoid(1.702 x) is within 0.021 of GELU, and NumPy has no error function.
_GELU_SLOPE = 1.702
_TOKENS = SQUARE_PX // TOKEN_PX
_QUERY_SCALE = (TOKEN_WIDTH // plan.HEADS) ** -0.5
_FIRST_FEATURES = next(iter(plan.CNN_FEATURES.values()))
# Each of a block's modules, and its parts in the pretrained file.
_PRETRAINED_PARTS = {
    "norm1": ["norm1"],
    "qkv": [f"attention.attention.{name}" for name in ("query", "key", "value")],
    "out": ["attention.output.dense"],
    "norm2": ["norm2"],
    "up": ["mlp.fc1"],
    "down": ["mlp.fc2"],
}


class Block(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        width = TOKEN_WIDTH
        self.norm1, self.norm2 = (nn.LayerNorm(width, plan.NORM_EPSILON) for _ in range(2))
        self.qkv, self.out = nn.Linear(width, 3 * width), nn.Linear(width, width)
        self.up, self.down = nn.Linear(width, 4 * width), nn.Linear(4 * width, width)
        self.scale1, self.scale2 = (nn.Parameter(torch.ones(width)) for _ in range(2))

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        heads = self.qkv(self.norm1(x)).unflatten(-1, (3, plan.HEADS, -1)).permute(2, 0, 3, 1, 4)
        # For so few tokens this trains faster than PyTorch's fused attention.
        queries, keys, values = heads.contiguous()
        attention = (queries * _QUERY_SCALE @ keys.mT).softmax(-1)
        seen = (attention @ values).transpose(1, 2).flatten(2)
        x = torch.addcmul(x, self.scale1, self.out(seen))
        # The slope goes into the weights, which are fewer than the activations.
        up = (_GELU_SLOPE * part for part in (self.up.weight, self.up.bias))
        hidden = functional.silu(functional.linear(self.norm2(x), *up))
        down = functional.linear(hidden, self.down.weight / _GELU_SLOPE, self.down.bias)
        return torch.addcmul(x, self.scale2, down)

    def folded_weights(self) -> dict[str, torch.Tensor]:
        """As the plugin reads them: (inputs, outputs), with every constant factor folded in."""
        queries = torch.ones(3 * TOKEN_WIDTH)
        queries[:TOKEN_WIDTH] = _QUERY_SCALE
        weights = {}
        for name, norm, gain in (("qkv", self.norm1, queries), ("up", self.norm2, _GELU_SLOPE / 2)):
            linear = self.get_submodule(name)
            weights[f"{name}.weight"] = (linear.weight * norm.weight).T * gain
            weights[f"{name}.bias"] = linear(norm.bias) * gain
        for name, scale, slope in (("out", self.scale1, 1), ("down", self.scale2, _GELU_SLOPE)):
            linear = self.get_submodule(name)
            weights[f"{name}.weight"] = linear.weight.T * scale / slope
            weights[f"{name}.bias"] = linear.bias * scale
        return weights


def _token_kernel(pretrained: torch.Tensor) -> torch.Tensor:
    """The kernel that does to a small patch what the pretrained one does to it enlarged."""
    pixels = torch.eye(TOKEN_PX**2).view(-1, 1, TOKEN_PX, TOKEN_PX)
    enlarged = functional.interpolate(pixels, _PRETRAINED_TOKEN_PX, mode="bicubic").flatten(1)
    return (pretrained.flatten(2) @ enlarged.T).unflatten(2, (TOKEN_PX, TOKEN_PX))


class CorrectedCnn(nn.Module):
    """`alone` is a decoder that sees none of the CNN's answer. It only serves training."""

    def __init__(self) -> None:
        super().__init__()
        self.cnn = TableModel(plan.TYPED_DETECTOR)
        self.register_buffer("kernel", torch.zeros(TOKEN_WIDTH, 3, TOKEN_PX, TOKEN_PX))
        self.register_buffer("places", torch.zeros(1, _TOKENS**2, TOKEN_WIDTH))
        self.register_buffer("summary", torch.zeros(1, 1, TOKEN_WIDTH))
        self.blocks = nn.ModuleList(Block() for _ in range(plan.BLOCKS))
        self.blocks[:_FROZEN_BLOCKS].requires_grad_(False)
        self.neck, self.decoder = TableModel(plan.NECK), TableModel(plan.DECODER)
        self.alone = TableModel(plan.decoder(plan.CELL_FEATURES + _FIRST_FEATURES, 32))
        self.to(memory_format=torch.channels_last)

    @torch.no_grad()
    def start_from_pretrained(self) -> None:
        """Take the published transformer. The decoder starts by correcting nothing."""
        from huggingface_hub import hf_hub_download
        from safetensors.torch import load_file

        weights = load_file(hf_hub_download(_PRETRAINED, "model.safetensors"))
        places = weights["embeddings.position_embeddings"]
        grid = places[:, 1:].mT.unflatten(2, (_PRETRAINED_TOKENS, _PRETRAINED_TOKENS))
        grid = functional.interpolate(grid, _TOKENS, mode="bicubic").flatten(2).mT
        embedding = "embeddings.patch_embeddings.projection"
        self.kernel.copy_(_token_kernel(weights[f"{embedding}.weight"]))
        self.places.copy_(grid + weights[f"{embedding}.bias"])
        self.summary.copy_(weights["embeddings.cls_token"] + places[:, :1])
        for number, block in enumerate(self.blocks):
            at = f"encoder.layer.{number}"
            block.scale1.copy_(weights[f"{at}.layer_scale1.lambda1"])
            block.scale2.copy_(weights[f"{at}.layer_scale2.lambda1"])
            for module, names in _PRETRAINED_PARTS.items():
                for part, values in block.get_submodule(module).named_parameters():
                    values.copy_(torch.cat([weights[f"{at}.{name}.{part}"] for name in names]))
        for decoder in (self.decoder, self.alone):
            decoder.convs["correction"].weight.zero_()
        self.alone.convs["correction"].bias[plan.ROAD_CHANNELS] = -2.5

    @torch.no_grad()
    def folded_weights(self) -> dict[str, np.ndarray]:
        """The weights as the plugin reads them."""
        own = {
            "embedding": self.kernel.permute(2, 3, 1, 0),
            "places": torch.cat([self.summary, self.places], 1).flatten(),
        }
        for number, block in enumerate(self.blocks):
            own |= {f"block{number}.{name}": x for name, x in block.folded_weights().items()}
        weights = {name: values.contiguous().numpy().copy() for name, values in own.items()}
        for table in (self.cnn, self.neck, self.decoder):
            weights |= table.folded_weights()
        return weights

    def cells(self, colours: torch.Tensor) -> torch.Tensor:
        """The transformer's features for each cell of some squares of bytes."""
        mean, deviation = (
            torch.tensor(each)[:, None, None] for each in (plan.COLOUR_MEAN, plan.COLOUR_DEVIATION)
        )
        x = functional.conv2d((colours / 255 - mean) / deviation, self.kernel, stride=TOKEN_PX)
        x = torch.cat([self.summary.expand(len(x), -1, -1), x.flatten(2).mT + self.places], 1)
        taps = []
        for number, block in enumerate(self.blocks):
            x = block(x)
            if number in plan.TAPPED_BLOCKS:
                taps.append(functional.layer_norm(x[:, 1:], (TOKEN_WIDTH,), eps=plan.NORM_EPSILON))
        tokens = torch.cat(taps, 2).mT.unflatten(2, (_TOKENS, _TOKENS))
        return functional.pixel_shuffle(self.neck(tokens), TOKEN_PX // plan.CELL_PX)

    def forward(self, colours: torch.Tensor, image: torch.Tensor) -> tuple[torch.Tensor, ...]:
        """The logits of the detector, of the CNN and of `alone`. `image` is `colours` normalised."""
        kept: dict[str, torch.Tensor] = {}
        answer = self.cnn(image, kept)
        features = [self.cells(colours), *(kept[name].detach() for name in plan.CNN_FEATURES)]
        corrected = plan.TRUST_IN_CNN * answer.detach() + self.decoder(torch.cat(features, 1))
        return corrected, answer, self.alone(torch.cat(features[:2], 1))
