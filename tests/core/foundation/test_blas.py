"""The choice of a matrix product, and its threads."""

import os
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadline.core import Progress, evaluate, extract_roads
from roadline.core.foundation import blas
from roadline.core.foundation.parallel import thread_count


@given(
    st.tuples(*[st.integers(1, 9)] * 3),
    st.integers(0, 3),
    st.sampled_from("CF"),
    st.sampled_from("CF"),
)
def test_scipys_product_equals_numpys(sizes, stack, left_order, right_order):
    rng, many = np.random.default_rng(0), (stack,) * bool(stack)
    left = np.asarray(rng.normal(size=(*many, *sizes[:2])), np.float32, order=left_order)
    right = np.asarray(rng.normal(size=(*many, *sizes[1:])), np.float32, order=right_order)
    result = np.full((*many, *sizes[::2]), np.nan, np.float32)
    blas.scipy_product(left, right, result)
    assert np.allclose(result, left @ right, atol=1e-5)


@given(st.tuples(*[st.integers(1, 5)] * 3), st.integers(1, 3))
def test_scipys_product_takes_rows_with_room_between_and_broadcasts(sizes, step):
    rows, inner, columns = sizes
    rng = np.random.default_rng(0)
    left = rng.normal(size=(2, 3, rows * step, inner + 1)).astype(np.float32)[:, :, ::step, 1:]
    right = rng.normal(size=(2, 1, inner, columns)).astype(np.float32)
    whole = np.full((2, rows, 3, columns + 1), np.nan, np.float32)
    blas.scipy_product(left, right, whole.swapaxes(1, 2)[..., :-1])
    assert np.allclose(whole.swapaxes(1, 2)[..., :-1], left @ right, atol=1e-5)
    assert np.isnan(whole[..., -1]).all()


@pytest.fixture
def speeds(monkeypatch):
    def set_speeds(of_numpy, of_scipy):
        monkeypatch.setattr(blas, "_gflops", lambda f: of_numpy if f is np.matmul else of_scipy)
        monkeypatch.setattr(blas, "_warned", threading.Event())
        blas.fastest.cache_clear()

    yield set_speeds
    blas.fastest.cache_clear()


def test_scipy_multiplies_where_numpy_is_slow(town, speeds):
    speeds(50, 60)
    usual, warnings = extract_roads(town.image), []
    assert blas.fastest().product is np.matmul
    speeds(2, 60)
    other = extract_roads(town.image, progress=Progress(warn=warnings.append))
    assert (blas.fastest().product, warnings) == (blas.scipy_product, [])
    assert evaluate(other, usual, buffer_m=0.2).quality > 0.999


def test_two_slow_libraries_are_named_once(speeds):
    speeds(2, 3)
    warnings = []
    for _ in range(2):
        blas.warn_once_if_slow(Progress(warn=warnings.append))
    assert ["OpenBLAS" in warning for warning in warnings] == [True]


def test_all_cores_work_where_the_threads_of_the_blas_cannot_be_set(monkeypatch):
    monkeypatch.setattr(blas, "_thread_controls", list)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(5))
    assert thread_count() == 5
