"""The fastest matrix product available, and the threads of the library behind it.

Some builds of NumPy have no BLAS, and multiply more than ten times slower than SciPy beside them.
"""

from __future__ import annotations

import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy.linalg import cython_blas

from .progress import Progress
from .translation import tr

Product = Callable[[np.ndarray, np.ndarray, np.ndarray], object]  # left, right, result

_ITEM_BYTES = 4  # of a float32 and of a C int
# These numbers are guesses.
# Plain loops stay under this on any core, and a tuned BLAS is above it on a small laptop's.
_SLOW_GFLOPS = 7.0
_TRIAL_SIZE = 192  # rows and columns: enough for a BLAS to be fast, few enough to time quickly
_TRIALS = 5  # the best time counts, since other programs may slow down any one trial
# A smaller gain may be chance, and would let results differ in their last bits from run to run.
_MIN_SPEED_RATIO = 2.0
_THREAD_FUNCTIONS = (
    *(
        (f"{prefix}openblas_get_num_threads{suffix}", f"{prefix}openblas_set_num_threads{suffix}")
        for prefix in ("", "scipy_")
        for suffix in ("", "64_")
    ),
    ("MKL_Get_Max_Threads", "MKL_Set_Num_Threads"),
)
_lock = threading.Lock()
_settings: list[list[int]] = []
_warned = threading.Event()


def _libraries() -> Iterator[str]:
    """The files in which a BLAS's functions may be found."""
    for name in ("numpy._core._multiarray_umath", "numpy.core._multiarray_umath"):
        if module := sys.modules.get(name):
            yield vars(module).get("__file__", "")
    yield cython_blas.__file__
    # Windows doesn't look in the libraries that a module links to, so list those too.
    for package in (np, scipy):
        home = Path(package.__path__[0])
        for folder in (home.with_name(f"{home.name}.libs"), home / ".libs", home / ".dylibs"):
            yield from map(str, folder.glob("*openblas*"))
    if sys.platform == "win32":
        for folder in (Path(sys.prefix, "Library/bin"), Path(np.__file__).parent / "DLLs"):
            yield from map(str, (*folder.glob("mkl_rt*.dll"), *folder.glob("openblas*.dll")))


@lru_cache(maxsize=1)
def _thread_controls() -> list[tuple[Any, Any]]:
    """The getter and setter of each BLAS's threads. QGIS doesn't ship threadpoolctl everywhere."""
    found = {}
    for path in filter(None, _libraries()):
        with suppress(OSError):
            library = ctypes.CDLL(path)
            for names in _THREAD_FUNCTIONS:
                if all(hasattr(library, name) for name in names):
                    getter, setter = (getattr(library, name) for name in names)
                    found[ctypes.cast(setter, ctypes.c_void_p).value] = getter, setter
    return list(found.values())


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """One thread per tile is faster than many per product, and both together overload the cores."""
    controls = _thread_controls()
    with _lock:
        _settings.append([getter() for getter, _ in controls])
        for _, setter in controls:
            setter(1)
    try:
        yield
    finally:
        with _lock:  # a stack, so that the last to leave restores the first one's setting
            for (_, setter), threads in zip(controls, _settings.pop()):
                setter(threads)


@lru_cache(maxsize=1)
def _sgemm() -> Any:
    """SciPy's function itself. Its `scipy.linalg.blas` wrapper lets only one thread run at a time."""
    capsule = cython_blas.__pyx_capi__["sgemm"]
    api = ctypes.pythonapi
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", api)
    )
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 13)(address_of(capsule, name_of(capsule)))


def _has_whole_rows(matrices: np.ndarray) -> bool:
    """BLAS takes rows that are contiguous and don't overlap. There may be room between them."""
    row_bytes, item_bytes = matrices.strides[-2:]
    return item_bytes == _ITEM_BYTES and row_bytes >= matrices.shape[-1] * _ITEM_BYTES


def _as_stored(matrices: np.ndarray) -> tuple[np.ndarray, bytes, int]:
    """An array that BLAS can read, whether that is transposed, and the step between stored rows."""
    for form, stored in ((b"N", matrices), (b"T", matrices.swapaxes(-1, -2))):
        if _has_whole_rows(stored):
            return matrices, form, stored.strides[-2] // _ITEM_BYTES
    return np.ascontiguousarray(matrices), b"N", matrices.shape[-1]


def _addresses(matrices: np.ndarray, stack: tuple[int, ...]) -> list[int]:
    """Of each matrix, once the array is broadcast to a stack of this shape."""
    addresses = [matrices.ctypes.data]
    if stack:
        for count, step in zip(
            stack, np.broadcast_to(matrices, stack + matrices.shape[-2:]).strides
        ):
            addresses = [first + number * step for first in addresses for number in range(count)]
    return addresses


def scipy_product(left: np.ndarray, right: np.ndarray, result: np.ndarray) -> None:
    """For float32 matrices, or stacks of them that broadcast. `result` has whole rows."""
    rows, inner = left.shape[-2:]
    columns = right.shape[-1]
    left, left_form, left_step = _as_stored(left)
    right, right_form, right_step = _as_stored(right)
    result_step = result.strides[-2] // _ITEM_BYTES
    numbers = (ctypes.c_int * 6)(columns, rows, inner, right_step, left_step, result_step)
    factors = (ctypes.c_float * 2)(1, 0)
    m, n, k, a_step, b_step, c_step = (
        ctypes.addressof(numbers) + _ITEM_BYTES * i for i in range(6)
    )
    one, zero = (ctypes.addressof(factors) + _ITEM_BYTES * i for i in range(2))
    sgemm = _sgemm()
    # BLAS counts columns first, so it is asked for the transpose: right times left.
    for a, b, c in zip(*(_addresses(each, result.shape[:-2]) for each in (right, left, result))):
        sgemm(right_form, left_form, m, n, k, one, a, a_step, b, b_step, zero, c, c_step)


def _gflops(product: Product) -> float:
    square, result = np.ones((2, _TRIAL_SIZE, _TRIAL_SIZE), np.float32)
    other = square.copy()
    times = []
    for _ in range(_TRIALS):
        started = time.perf_counter()
        product(square, other, result)
        times.append(time.perf_counter() - started)
    return 2e-9 * _TRIAL_SIZE**3 / max(min(times), 1e-9)


class TimedProduct(NamedTuple):
    product: Product
    gflops: float


@lru_cache(maxsize=1)
def fastest() -> TimedProduct:
    with single_threaded_blas():
        own, other = (TimedProduct(each, _gflops(each)) for each in (np.matmul, scipy_product))
    return other if other.gflops > _MIN_SPEED_RATIO * own.gflops else own


def matmul(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """As `np.matmul`."""
    product = fastest().product
    if product is np.matmul:
        return np.matmul(left, right, out=out)
    if min(left.ndim, right.ndim) < 2 or left.shape[-1] != right.shape[-2]:
        return np.matmul(left, right, out=out)
    stack = np.broadcast(left[..., :1, :1], right[..., :1, :1]).shape[:-2]
    shape = (*stack, left.shape[-2], right.shape[-1])
    result = np.empty(shape, np.result_type(left, right)) if out is None else out
    all_float32 = left.dtype == right.dtype == result.dtype == np.float32
    result_fits = result.shape == shape and _has_whole_rows(result)
    if not (all_float32 and result_fits and left.size and right.size):
        return np.matmul(left, right, out=out)
    product(left, right, result)
    return result


def warn_once_if_slow(progress: Progress) -> None:
    if fastest().gflops < _SLOW_GFLOPS and not _warned.is_set():
        _warned.set()
        progress.warn(
            tr(
                "Neither NumPy nor SciPy has a fast BLAS here, so the detector is about "
                "ten times slower than it could be. Install OpenBLAS (on Debian or Ubuntu: sudo "
                "apt install libopenblas0-pthread), or a NumPy that was built with it."
            )
        )
