"""PyTorch twins of the layer tables, and the optimiser that trains them."""

from __future__ import annotations

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from ..core.detection.architecture import Layer, Table


def _key(layer: Layer) -> str:
    return layer.name.replace(".", "_")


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

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        outputs: dict[str, torch.Tensor] = {}
        for layer in self.table:
            x = self._apply_layer(layer, outputs[layer.source] if layer.source else x)
            if layer.add:
                x = x + outputs[layer.add]
            outputs[layer.name] = x = functional.relu(x) if layer.relu else x
        return x

    def _apply_layer(self, layer: Layer, x: torch.Tensor) -> torch.Tensor:
        if layer.op == "conv":
            return self.norms[_key(layer)](self.convs[_key(layer)](x))
        if layer.op == "maxpool":
            return functional.max_pool2d(x, layer.kernel, layer.stride, layer.padding)
        if layer.op == "upsample":
            return functional.interpolate(x, scale_factor=2.0)
        if layer.op == "shuffle":
            return functional.pixel_shuffle(x, layer.stride[0])
        if layer.op == "pool_rows":
            return torch.cat([x.mean(2, keepdim=True), x.amax(2, keepdim=True)], 1)
        return functional.local_response_norm(x, 5, alpha=5e-2, beta=0.5, k=1.0)

    def load_resnet(self, state: dict[str, torch.Tensor]) -> None:
        for layer in self.table:
            if f"{layer.name}.weight" in state:
                self.convs[_key(layer)].weight.data.copy_(state[f"{layer.name}.weight"])
                prefix = layer.name.replace("conv", "bn").replace("downsample.0", "downsample.1")
                for name, value in self.norms[_key(layer)].state_dict().items():
                    value.copy_(state[f"{prefix}.{name}"])

    def load_folded(self, weights: dict[str, np.ndarray]) -> None:
        """Take the plugin's weights, through a batch normalisation that changes nothing in sum."""
        for layer in self.table:
            if layer.op == "conv":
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
                x = update.reshape(len(kernel), -1).bfloat16()
                x = x / (x.norm() + 1e-7)
                for _ in range(4):  # Newton-Schulz steps towards the nearest orthogonal matrix
                    gram = x @ x.T
                    x = 3.4445 * x + (-4.775 * gram + 2.0315 * gram @ gram) @ x
                kernel.mul_(1 - group["lr"] * group["weight_decay"])
                direction = x.view(update.shape).permute(0, 3, 1, 2)
                kernel.add_(direction, alpha=-group["lr"] * 0.2 * max(x.shape) ** 0.5)


def make_optimisers(model: TableModel, rate: float) -> list[torch.optim.Optimizer]:
    """Muon for the inner kernels, AdamW for the first and last layer and all vectors."""
    inner = [conv.weight for conv in list(model.convs.values())[1:-1]]
    rest = [p for p in model.parameters() if all(p is not kernel for kernel in inner)]
    return [Muon(inner, rate, 0.05), torch.optim.AdamW(rest, rate, weight_decay=0.0)]


def take_step(optimisers: list[torch.optim.Optimizer], loss: torch.Tensor, rate: float) -> None:
    loss.backward()
    for optimiser in optimisers:
        optimiser.param_groups[0]["lr"] = rate
        optimiser.step()
        optimiser.zero_grad()
