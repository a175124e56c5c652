"""The exact minimum of an energy whose smoothness term is linear in ordered labels (Ishikawa)."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..foundation.libraries import maximum_flow

_UNITS = 100  # per unit of cost, since SciPy's maximum flow takes whole numbers
_UNCUTTABLE = 2**28  # above any real capacity, with room for sums in 32 bits


def ordered_labels(costs: np.ndarray, neighbours: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Labels that minimise `costs[site, label]` plus the `steps` between neighbours' labels.

    `neighbours` is (m, 2) sites; `steps[i]` is the cost of neighbours lying on either side of
    the boundary between labels i and i + 1.
    """
    sites, labels = costs.shape
    if labels == 1:
        return np.zeros(sites, int)
    inner = np.arange(sites * (labels - 1)).reshape(sites, -1)
    source, sink = inner.size, inner.size + 1
    chain = np.c_[np.full(sites, source), inner, np.full(sites, sink)]
    first, second = inner[neighbours[:, 0]], inner[neighbours[:, 1]]
    across = np.broadcast_to(steps * _UNITS, first.shape)
    arcs = (
        (chain[:, :-1], chain[:, 1:], (costs - costs.min(1, keepdims=True)) * _UNITS),
        (inner[:, 1:], inner[:, :-1], np.full((sites, labels - 2), _UNCUTTABLE)),
        (first, second, across),
        (second, first, across),
    )
    tails, heads, capacities = (
        np.concatenate([arc[part].ravel() for arc in arcs]) for part in range(3)
    )
    places = tails.astype(np.int32), heads.astype(np.int32)
    graph = sparse.csr_matrix((np.round(capacities).astype(np.int32), places), (sink + 1, sink + 1))
    residual = sparse.csr_matrix(graph - maximum_flow(graph, source, sink))
    residual.eliminate_zeros()
    reached = np.zeros(sink + 1, bool)
    reached[csgraph.breadth_first_order(residual, source, return_predecessors=False)] = True
    return reached[inner].sum(1)
