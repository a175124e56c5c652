"""PyTorch twins of the layer tables, and the optimiser that trains them."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from ..core.detection.architecture import Layer, Table
from ..core.detection.layers import column_marks
from ..core.detection.winograd import suits
from . import fast_convolution

# A CNN that has learned roads for some hours. Both models start from it, to save that time.
STARTING_CNN = Path(__file__).with_name("starting-cnn.roadline")
# With batch normalisation, a kernel's size only sets how far a step of the optimiser turns it.
_KERNEL_RMS = 0.04
# Narrower layers gain nothing from Winograd's method in PyTorch.
_WINOGRAD_FROM_CHANNELS = 64


def _key(layer: Layer) -> str:
    return layer.name.replace(".", "_")


def _unfold(
    conv: nn.Conv2d, bias: np.ndarray, norm: nn.BatchNorm2d, inputs: tuple[torch.Tensor]
) -> torch.Tensor:
    """Set `norm` to add just `bias` to this batch, and bring the kernels to one size."""
    x = inputs[0]
    norm.weight.copy_(x.std((0, 2, 3)))
    norm.bias.copy_(x.mean((0, 2, 3)) + torch.from_numpy(bias))
    gain = _KERNEL_RMS / conv.weight.square().mean((1, 2, 3)).sqrt().clamp(min=1e-9)
    conv.weight.mul_(gain[:, None, None, None])
    return x * gain[:, None, None]


def has_bfloat16() -> bool:
    """Elsewhere PyTorch emulates it, many times slower than float32."""
    return torch.cpu._is_avx512_bf16_supported() or torch.cpu._is_amx_tile_supported()


class TableModel(nn.Module):
    """Runs a table, with batch normalisation after every convolution but the last."""

    def __init__(self, table: Table) -> None:
        super().__init__()
        self.table = table
        self.convs, self.norms = nn.ModuleDict(), nn.ModuleDict()
        convolutions = [layer for layer in table if layer.op == "conv"]
        for layer in convolutions:
            last = layer is convolutions[-1]
            self.convs[_key(layer)] = nn.Conv2d(
                *layer.channels,
                layer.kernel,
                layer.stride,
                layer.padding,
                layer.dilation,
                bias=last,
            )
            self.norms[_key(layer)] = nn.Identity() if last else nn.BatchNorm2d(layer.channels[1])

    def forward(self, x: torch.Tensor, keep: dict[str, torch.Tensor] | None = None) -> torch.Tensor:
        """The last layer's output; all go into `keep`."""
        outputs = {} if keep is None else keep
        for layer in self.table:
            x = self._apply_layer(layer, outputs[layer.source] if layer.source else x)
            if layer.add:
                x = x + outputs[layer.add]
            outputs[layer.name] = x = functional.relu(x) if layer.relu else x
        return x

    def _apply_layer(self, layer: Layer, x: torch.Tensor) -> torch.Tensor:
        if layer.op == "conv":
            conv, norm = self.convs[_key(layer)], self.norms[_key(layer)]
            wide = suits(layer) and min(layer.channels) >= _WINOGRAD_FROM_CHANNELS
            whole_blocks = not (x.shape[2] % 4 or x.shape[3] % 4)
            # Winograd's transforms need float32's precision.
            if self.training and wide and whole_blocks and not torch.is_autocast_enabled("cpu"):
                return norm(fast_convolution.convolve(x, conv.weight))
            return norm(conv(x))
        if layer.op == "maxpool":
            return functional.max_pool2d(x, layer.kernel, layer.stride, layer.padding)
        if layer.op == "upsample":
            return functional.interpolate(x, scale_factor=2.0)
        if layer.op == "widen":
            return functional.interpolate(x, scale_factor=(1.0, 2.0))
        if layer.op == "mark_columns":
            marks = torch.from_numpy(column_marks(x.shape[3]).T)[None, :, None]
            return torch.cat([x, marks.expand(len(x), -1, x.shape[2], -1)], 1)
        if layer.op == "pool_rows":
            return torch.cat([x.mean(2, keepdim=True), x.amax(2, keepdim=True)], 1)
        return functional.local_response_norm(x, 5, alpha=5e-2, beta=0.5, k=1.0)

    def start_from(self, weights: dict[str, np.ndarray], images: torch.Tensor) -> None:
        """Take folded weights, with batch normalisation measured on `images`; freeze the stem.

        The stem only finds edges and colours, and learning it again would take a fifth of the time.
        Layers that `weights` don't name keep their own.
        """
        self.load_folded(weights)
        stem, norm = self.convs[_key(self.table[0])], nn.Identity()
        stem.bias = nn.Parameter(torch.from_numpy(weights[f"{self.table[0].name}.bias"]))
        stem.requires_grad_(False)
        self.norms[_key(self.table[0])] = norm
        hooks = [
            self.norms[_key(layer)].register_forward_pre_hook(
                partial(_unfold, self.convs[_key(layer)], weights[f"{layer.name}.bias"])
            )
            for layer in self.table
            if f"{layer.name}.bias" in weights
            and isinstance(self.norms[_key(layer)], nn.BatchNorm2d)
        ]
        with torch.no_grad():
            self.train()(images)
        for hook in hooks:
            hook.remove()

    def load_folded(self, weights: dict[str, np.ndarray]) -> None:
        """Take the plugin's weights, through a batch normalisation that changes nothing in sum."""
        for layer in self.table:
            if f"{layer.name}.weight" in weights:
                conv, norm = self.convs[_key(layer)], self.norms[_key(layer)]
                conv.weight.data.copy_(
                    torch.from_numpy(weights[f"{layer.name}.weight"]).permute(3, 2, 0, 1)
                )
                bias = torch.from_numpy(weights[f"{layer.name}.bias"])
                if isinstance(norm, nn.BatchNorm2d):
                    norm.running_var.fill_(4 - norm.eps)
                    norm.running_mean.fill_(1)
                    norm.weight.data.fill_(2)
                    norm.bias.data.copy_(bias + 1)
                else:
                    conv.bias.data.copy_(bias)

    def folded_weights(self) -> dict[str, np.ndarray]:
        """The weights as the plugin reads them, with batch normalisation folded in."""
        weights = {}
        for layer in self.table:
            if layer.op == "conv":
                conv, norm = self.convs[_key(layer)], self.norms[_key(layer)]
                kernel, bias = conv.weight, conv.bias
                if isinstance(norm, nn.BatchNorm2d):
                    scale = norm.weight / torch.sqrt(norm.running_var + norm.eps)
                    kernel = kernel * scale[:, None, None, None]
                    bias = norm.bias - norm.running_mean * scale
                weights[f"{layer.name}.weight"] = kernel.detach().permute(2, 3, 1, 0).numpy().copy()
                weights[f"{layer.name}.bias"] = bias.detach().numpy().copy()
        return weights


def _orthogonalised(x: torch.Tensor) -> torch.Tensor:
    """Newton-Schulz steps, taken on the small Gram matrix and applied to the wide `x` once."""
    gram, identity = x @ x.T, torch.eye(len(x))
    total = identity
    for remaining in reversed(range(4)):
        step = 3.4445 * identity - 4.775 * gram + 2.0315 * gram @ gram
        total = step if total is identity else step @ total
        if remaining:
            gram = step @ gram @ step
    return total @ x


class Muon(torch.optim.Optimizer):
    """Momentum whose update is orthogonalised (Jordan et al.); PyTorch's own takes no kernels."""

    def __init__(self, kernels: list[torch.Tensor], lr: float, weight_decay: float) -> None:
        super().__init__(kernels, {"lr": lr, "weight_decay": weight_decay})

    @torch.no_grad()
    def step(self) -> None:
        for group in self.param_groups:
            for kernel in group["params"]:
                momentum = self.state[kernel].setdefault("momentum", torch.zeros_like(kernel))
                momentum.lerp_(kernel.grad, 0.08)
                update = kernel.grad.lerp(momentum, 0.92).permute(0, 2, 3, 1)
                x = update.reshape(len(kernel), -1)
                x = _orthogonalised(x / (x.norm() + 1e-7))
                kernel.mul_(1 - group["lr"] * group["weight_decay"])
                direction = x.view(update.shape).permute(0, 3, 1, 2)
                kernel.add_(direction, alpha=-group["lr"] * 0.2 * max(x.shape) ** 0.5)


def make_optimisers(model: TableModel, rate: float) -> list[torch.optim.Optimizer]:
    """Muon for the inner kernels, AdamW for the first and last layer and all vectors."""
    inner = [conv.weight for conv in list(model.convs.values())[1:-1]]
    rest = [p for p in model.parameters() if p.requires_grad and all(p is not k for k in inner)]
    return [Muon(inner, rate, 0.05), torch.optim.AdamW(rest, rate, weight_decay=0.0)]


def take_step(optimisers: list[torch.optim.Optimizer], loss: torch.Tensor, rate: float) -> None:
    loss.backward()
    for optimiser in optimisers:
        optimiser.param_groups[0]["lr"] = rate
        optimiser.step()
        optimiser.zero_grad()
