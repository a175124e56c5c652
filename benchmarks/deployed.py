"""Networks in PyTorch as one would deploy them: normalisation folded in, nothing kept, all in place."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import torch
from torch.nn import functional

from ..core.detection import architecture as plan
from ..core.detection.architecture import CELL_PX, SQUARE_PX, TOKEN_PX, TOKEN_WIDTH, Table
from ..core.detection.model import Weights

_SQUARES_AT_ONCE = 4


class DeployedTable:
    def __init__(self, table: Table, weights: Weights) -> None:
        self._table = table
        self._last_use = {name: layer for layer in table for name in (layer.source, layer.add)}
        self._weights = {
            layer.name: (
                channels_last(torch.tensor(weights[f"{layer.name}.weight"]).permute(3, 2, 0, 1)),
                torch.tensor(weights[f"{layer.name}.bias"]),
            )
            for layer in table
            if layer.op == "conv"
        }

    def __call__(self, x: torch.Tensor, names: Collection[str] = ()) -> list[torch.Tensor]:
        """The outputs of the named layers, or else of the last."""
        kept: dict[str, torch.Tensor] = {}
        for layer in self._table:
            x = kept.get(layer.source, x)
            if layer.op == "conv":
                x = functional.conv2d(x, *self._weights[layer.name], layer.stride, layer.padding)
            elif layer.op == "maxpool":
                x = functional.max_pool2d(x, layer.kernel, layer.stride, layer.padding)
            else:
                x = functional.interpolate(x, scale_factor=2.0)
            if layer.add:
                x += kept[layer.add]
            if layer.relu:
                x.relu_()
            kept = {n: y for n, y in kept.items() if n in names or self._last_use[n] is not layer}
            if layer.name in self._last_use or layer.name in names:
                kept[layer.name] = x
        return [kept[name] for name in names] or [x]


def channels_last(x: torch.Tensor) -> torch.Tensor:
    return x.contiguous(memory_format=torch.channels_last)


class DeployedDetector:
    """The bundled detector on a whole scene, with its squares `step_px` apart."""

    def __init__(self, weights: Weights, step_px: int) -> None:
        self._cnn, self._neck, self._decoder = (
            DeployedTable(table, weights)
            for table in (plan.TYPED_DETECTOR, plan.NECK, plan.DECODER)
        )
        self._weights = {name: torch.tensor(values) for name, values in weights.items()}
        self._step_px = step_px

    def _linear(self, name: str, x: torch.Tensor) -> torch.Tensor:
        weight, bias = (self._weights[f"{name}.{part}"] for part in ("weight", "bias"))
        return torch.addmm(bias, x.flatten(0, 1), weight).unflatten(0, x.shape[:2])

    def _cells(self, squares: torch.Tensor) -> torch.Tensor:
        """From (squares, rows, columns, 3) bytes."""
        side = SQUARE_PX // TOKEN_PX
        x = (squares / 255 - torch.tensor(plan.COLOUR_MEAN)) / torch.tensor(plan.COLOUR_DEVIATION)
        patches = (
            x.reshape(len(x), side, TOKEN_PX, side, -1).transpose(2, 3).flatten(3).flatten(1, 2)
        )
        x = self._weights["places"].view(1, -1, TOKEN_WIDTH).repeat(len(x), 1, 1)
        x[:, 1:] += patches @ self._weights["embedding"].flatten(0, 2)

        def standardised() -> torch.Tensor:
            return functional.layer_norm(x, (TOKEN_WIDTH,), eps=plan.NORM_EPSILON)

        taps = []
        for number in range(plan.BLOCKS):
            at = f"block{number}"
            heads = self._linear(f"{at}.qkv", standardised()).unflatten(-1, (3, plan.HEADS, -1))
            seen = functional.scaled_dot_product_attention(*heads.permute(2, 0, 3, 1, 4), scale=1)
            x += self._linear(f"{at}.out", seen.transpose(1, 2).flatten(2))
            hidden = functional.silu(self._linear(f"{at}.up", standardised()).mul_(2), inplace=True)
            x += self._linear(f"{at}.down", hidden)
            if number in plan.TAPPED_BLOCKS:
                taps.append(standardised()[:, 1:])
        tokens = torch.cat(taps, 2).unflatten(1, (side, side)).permute(0, 3, 1, 2)
        return functional.pixel_shuffle(self._neck(tokens)[0], TOKEN_PX // CELL_PX)

    @torch.inference_mode()
    def __call__(self, colours: np.ndarray, normalised: np.ndarray) -> torch.Tensor:
        """The road probability. Both are (rows, columns, 3), in multiples of 16."""
        layers = self._cnn(
            torch.from_numpy(normalised)[None].permute(0, 3, 1, 2), plan.CNN_FEATURES
        )
        tops, lefts = (
            [*range(0, size - SQUARE_PX, self._step_px), size - SQUARE_PX]
            for size in colours.shape[:2]
        )
        corners, side = [(top, left) for top in tops for left in lefts], SQUARE_PX // CELL_PX
        total = torch.zeros(plan.CELL_FEATURES, *layers[0].shape[2:])
        count = torch.zeros(total.shape[1:])
        for first in range(0, len(corners), _SQUARES_AT_ONCE):
            some = corners[first : first + _SQUARES_AT_ONCE]
            squares = np.stack([colours[t : t + SQUARE_PX, c : c + SQUARE_PX] for t, c in some])
            for (top, left), cells in zip(some, self._cells(torch.from_numpy(squares))):
                rows, columns = (slice(at // CELL_PX, at // CELL_PX + side) for at in (top, left))
                total[:, rows, columns] += cells
                count[rows, columns] += 1
        features = channels_last(torch.cat([(total / count)[None], *layers], 1))
        logits = plan.TRUST_IN_CNN * layers[-1] + self._decoder(features)[0]
        return functional.pixel_shuffle(logits[:, plan.ROAD_CHANNELS], CELL_PX).sigmoid_()[0, 0]
