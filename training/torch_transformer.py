"""DINOv2-small's first blocks, and the decoder through which they correct the CNN's answer."""

from __future__ import annotations

import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch import nn
from torch.nn import functional

from ..core.detection.architecture import CELL_PX, DIRECTION_CHANNELS, ROAD_CHANNELS
from ..core.detection.model import Model
from .torch_model import TableModel

BLOCKS, TOKEN_PX, WINDOW_PX = 8, 12, 192
_FROZEN_BLOCKS, _TAPS = 2, (3, 5, 7)
_WIDTH, _HEADS, _PRETRAINED_TOKEN_PX, _PRETRAINED_TOKENS = 384, 6, 14, 37
_MEAN, _DEVIATION = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)  # ImageNet's
_DECODER_WIDTH, _ANSWERS = 48, DIRECTION_CHANNELS.stop
_FINE_FEATURES, _DEEP_FEATURES = 64, 32
_TRUST_IN_CNN = 0.7
# x sigmoid(1.702 x) is within 0.021 of GELU, and NumPy has no error function.
_GELU_SLOPE = 1.702


class Block(nn.Module):
    def __init__(self, weights: dict[str, torch.Tensor], at: str) -> None:
        super().__init__()
        self.norm1, self.norm2 = nn.LayerNorm(_WIDTH, 1e-6), nn.LayerNorm(_WIDTH, 1e-6)
        self.qkv, self.out = nn.Linear(_WIDTH, 3 * _WIDTH), nn.Linear(_WIDTH, _WIDTH)
        self.up, self.down = nn.Linear(_WIDTH, 4 * _WIDTH), nn.Linear(4 * _WIDTH, _WIDTH)
        self.scale1 = nn.Parameter(weights[f"{at}.layer_scale1.lambda1"])
        self.scale2 = nn.Parameter(weights[f"{at}.layer_scale2.lambda1"])
        sources = {
            self.norm1: ["norm1"],
            self.qkv: [f"attention.attention.{name}" for name in ("query", "key", "value")],
            self.out: ["attention.output.dense"],
            self.norm2: ["norm2"],
            self.up: ["mlp.fc1"],
            self.down: ["mlp.fc2"],
        }
        for module, names in sources.items():
            for part, values in module.named_parameters():
                values.data = torch.cat([weights[f"{at}.{name}.{part}"] for name in names])

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        heads = self.qkv(self.norm1(x)).unflatten(-1, (3, _HEADS, -1)).permute(2, 0, 3, 1, 4)
        seen = functional.scaled_dot_product_attention(*heads).transpose(1, 2).flatten(2)
        x = torch.addcmul(x, self.scale1, self.out(seen))
        # The slope goes into the weights, which are fewer than the activations.
        up = (_GELU_SLOPE * part for part in (self.up.weight, self.up.bias))
        hidden = functional.silu(functional.linear(self.norm2(x), *up))
        down = functional.linear(hidden, self.down.weight / _GELU_SLOPE, self.down.bias)
        return torch.addcmul(x, self.scale2, down)


def _convolution(inputs: int, outputs: int, size: int = 3) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, size, padding=size // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class Decoder(nn.Module):
    def __init__(self, details: int) -> None:
        super().__init__()
        self.detail = _convolution(details, _DECODER_WIDTH, 1)
        self.first = _convolution(_DECODER_WIDTH, _DECODER_WIDTH)
        self.second = _convolution(_DECODER_WIDTH, _DECODER_WIDTH)
        self.head = nn.Conv2d(_DECODER_WIDTH, _ANSWERS, 3, padding=1)
        nn.init.zeros_(self.head.weight)

    def forward(self, cells: torch.Tensor, details: torch.Tensor) -> torch.Tensor:
        x = cells + self.detail(details)
        return self.head(x + self.second(self.first(x)))


def _token_kernel(pretrained: torch.Tensor) -> torch.Tensor:
    """The kernel that does to a small patch what the pretrained one does to it enlarged."""
    pixels = torch.eye(TOKEN_PX**2).view(-1, 1, TOKEN_PX, TOKEN_PX)
    enlarged = functional.interpolate(pixels, _PRETRAINED_TOKEN_PX, mode="bicubic").flatten(1)
    return (pretrained.flatten(2) @ enlarged.T).unflatten(2, (TOKEN_PX, TOKEN_PX))


class Corrector(nn.Module):
    """`fused` is the detector. `alone` sees none of the CNN's answer, and only serves training."""

    def __init__(self) -> None:
        super().__init__()
        weights = load_file(hf_hub_download("facebook/dinov2-small", "model.safetensors"))
        places = weights["embeddings.position_embeddings"]
        grid = places[:, 1:].mT.unflatten(2, (_PRETRAINED_TOKENS, _PRETRAINED_TOKENS))
        grid = functional.interpolate(grid, WINDOW_PX // TOKEN_PX, mode="bicubic").flatten(2).mT
        embedding = "embeddings.patch_embeddings.projection"
        self.register_buffer("kernel", _token_kernel(weights[f"{embedding}.weight"]))
        self.register_buffer("places", grid + weights[f"{embedding}.bias"])
        self.register_buffer("summary", weights["embeddings.cls_token"] + places[:, :1])
        self.blocks = nn.ModuleList(Block(weights, f"encoder.layer.{n}") for n in range(BLOCKS))
        self.blocks[:_FROZEN_BLOCKS].requires_grad_(False)
        self.reduce, self.mix = _convolution(_WIDTH * len(_TAPS), 192, 1), _convolution(192, 192)
        self.spread = nn.Conv2d(192, _DECODER_WIDTH * (TOKEN_PX // CELL_PX) ** 2, 1)
        self.alone = Decoder(_FINE_FEATURES)
        self.fused = Decoder(_FINE_FEATURES + _DEEP_FEATURES + _ANSWERS)
        nn.init.constant_(self.alone.head.bias[ROAD_CHANNELS], -2.5)

    def forward(self, colours: torch.Tensor, cnn: torch.Tensor) -> tuple[torch.Tensor, ...]:
        """The logits of `alone` and `fused`, from a window's bytes and `CnnFeatures` of it."""
        mean, deviation = (torch.tensor(each)[:, None, None] for each in (_MEAN, _DEVIATION))
        x = functional.conv2d((colours / 255 - mean) / deviation, self.kernel, stride=TOKEN_PX)
        x = torch.cat([self.summary.expand(len(x), -1, -1), x.flatten(2).mT + self.places], 1)
        taps = []
        for number, block in enumerate(self.blocks):
            x = block(x)
            if number in _TAPS:
                taps.append(functional.layer_norm(x[:, 1:], (_WIDTH,)))
        x = self.reduce(torch.cat(taps, 2).mT.unflatten(2, (WINDOW_PX // TOKEN_PX, -1)))
        cells = functional.pixel_shuffle(self.spread(x + self.mix(x)), TOKEN_PX // CELL_PX)
        corrected = _TRUST_IN_CNN * cnn[:, -_ANSWERS:] + self.fused(cells, cnn)
        return self.alone(cells, cnn[:, :_FINE_FEATURES]), corrected


class CnnFeatures:
    """The CNN's first block, its last features and its answer, for each cell."""

    def __init__(self, model: Model) -> None:
        self._cnn = TableModel(model.table)
        self._cnn.load_folded(model.weights)
        self._cnn.eval().to(memory_format=torch.channels_last)
        self._seen: dict[nn.Module, torch.Tensor] = {}
        self._fine, self._deep = (self._cnn.norms[n] for n in ("layer1_0_conv2", "decode4"))
        for norm in (self._fine, self._deep):
            norm.register_forward_hook(
                lambda module, _, output: self._seen.update({module: output})
            )

    @torch.no_grad()
    def __call__(self, image: torch.Tensor) -> torch.Tensor:
        answer = self._cnn(image)
        return torch.cat([self._seen[self._fine], self._seen[self._deep].relu(), answer], 1)
