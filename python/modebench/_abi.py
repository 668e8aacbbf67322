"""The C library, and the structures of include/modebench as ctypes sees them."""
import ctypes
import os
import sys
from ctypes import (CFUNCTYPE, POINTER, Structure, c_char, c_char_p, c_double, c_int, c_int64,
                    c_size_t, c_uint, c_uint32, c_uint64, c_void_p)
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import Array as Array

Doubles = POINTER(c_double)

ABI_VERSION = 1
OK, RUN_FAILED, BAD_INPUT = range(3)
ASK_FAILED, ASK_FINISHED, ASK_GRADIENTS, STEP_FAILED = -1, -3, -4, 4
KERNEL_NOT_THREAD_SAFE, KERNEL_STOPS_ITSELF = 16, 32
TARGET_VECTORISED, TARGET_NOT_THREAD_SAFE = 1, 2


class Error(ValueError):
    """The library refused the input, or could not write its output."""


class CError(Structure):
    _fields_ = [("status", c_int), ("message", c_char * 4096)]


class Unit(Structure):
    _fields_ = [("abi_version", c_uint32), ("size", c_uint32), ("name", c_char_p),
                ("help", c_char_p), ("options", c_void_p)]


class Rng(Structure):
    _fields_ = [("buffers", Doubles * 6), ("refill", CFUNCTYPE(None, c_void_p, c_int))]


class BudgetState(Structure):
    _fields_ = [("used", c_double), ("warmup", c_double), ("spent", c_int64),
                ("evaluations", c_int64), ("iterations", c_int64)]


class Host(Structure):
    _fields_ = [("options", c_void_p), ("allocate", c_void_p),
                ("warn", CFUNCTYPE(None, c_void_p, c_char_p))]


class CDraws(Structure):
    _fields_ = [("count", c_int), ("x", Doubles), ("log_weights", Doubles),
                ("log_densities", Doubles), ("replace", c_int)]


class Chain(Structure):
    _fields_ = [("host", POINTER(Host)), ("rng", POINTER(Rng)), ("dim", c_int),
                ("warming_up", c_int),
                ("x", Doubles), ("log_density", c_double), ("counters", POINTER(c_int64)),
                ("estimates", Doubles), ("lower", Doubles), ("upper", Doubles),
                ("box_low", Doubles), ("box_high", Doubles), ("walkers", c_int),
                ("walker_x", Doubles), ("walker_log_densities", Doubles),
                ("prelude", c_void_p * 3), ("budget", CFUNCTYPE(BudgetState, c_void_p)),
                ("place", c_void_p), ("periodic", POINTER(c_int)),
                ("draw_prior", CFUNCTYPE(None, c_void_p, Doubles)),
                ("log_prior", CFUNCTYPE(c_double, c_void_p, Doubles)),
                ("submit", CFUNCTYPE(None, c_void_p, POINTER(CDraws))),
                ("gradient_cost", c_int), ("by_differences", c_int),
                ("log_prior_gradient", c_void_p), ("gradient_count", c_int),
                ("gradients", Doubles)]


Create = CFUNCTYPE(c_void_p, c_void_p)
Ask = CFUNCTYPE(c_int, c_void_p, POINTER(c_void_p))
Tell = CFUNCTYPE(c_int, c_void_p, Doubles)
Notify = CFUNCTYPE(None, c_void_p)


class CKernel(Structure):
    _fields_ = [("unit", Unit), ("flags", c_uint), ("counters", POINTER(c_char_p)),
                ("estimates", POINTER(c_char_p)), ("create", Create), ("ask", Ask),
                ("tell", Tell), ("end_warmup", Notify), ("refresh", Notify), ("finish", Notify)]


class Batch(Structure):
    _fields_ = [("count", c_int), ("stride", c_size_t), ("x", Doubles), ("log_density", Doubles),
                ("scratch", c_void_p), ("rngs", c_void_p), ("gradient", Doubles)]


class Model(Structure):
    _fields_ = [("host", c_void_p), ("dim", c_int), ("names", POINTER(c_char_p)),
                ("lower", Doubles), ("upper", Doubles), ("box_low", Doubles),
                ("box_high", Doubles), ("start_low", Doubles), ("start_high", Doubles),
                ("scratch", c_size_t), ("mode_count", c_int), ("modes", Doubles),
                ("mode_masses", Doubles), ("means", Doubles), ("second_moments", Doubles),
                ("log_z", c_double), ("blocks", c_void_p), ("exact_step_cost", c_int),
                ("covariance", Doubles), ("priors", c_char_p), ("periodic", c_void_p),
                ("adapter", c_void_p)]


Answer = CFUNCTYPE(c_int, c_int, c_int, c_int, c_void_p, Doubles)


class Adapter(Structure):
    _fields_ = [("command", POINTER(c_char_p)), ("processes", c_int), ("description", c_char_p),
                ("answer", Answer)]


Density = CFUNCTYPE(None, c_void_p, POINTER(Batch))


class CTarget(Structure):
    _fields_ = [("unit", Unit), ("flags", c_uint), ("create", Create), ("log_density", Density),
                ("region", c_void_p), ("draw", c_void_p), ("exact_step", c_void_p),
                ("destroy", c_void_p), ("log_density_gradient", Density)]


Progress = CFUNCTYPE(c_int, c_void_p, c_double)


class RunOptions(Structure):
    _fields_ = [("size", c_size_t), ("suite", c_char_p), ("suite_json", c_char_p),
                ("only", c_char_p), ("data", c_char_p), ("out", c_char_p), ("force", c_int),
                ("threads", c_int), ("replicates", c_int), ("budget_scale", c_double),
                ("seed", POINTER(c_uint64)), ("kernels", POINTER(c_void_p)),
                ("targets", POINTER(c_void_p)), ("progress", Progress), ("context", c_void_p),
                ("resume", c_int), ("shard", c_int), ("shards", c_int)]


def _load() -> ctypes.CDLL:
    """The library that is named, or a wheel's, a checkout's, the prefix's, or the system's."""
    here = Path(__file__).resolve().parent
    plain, versioned = (("libmodebench.dylib", "libmodebench.0.dylib") if sys.platform == "darwin"
                        else ("libmodebench.so", "libmodebench.so.0"))
    places = (here / "libmodebench.so", here.parent.parent / "build" / plain,
              here.parent.parent.parent / versioned)  # above lib/python3.N/site-packages
    found = [path for path in places if path.exists()]
    name = os.environ.get("MODEBENCH_LIBRARY") or (str(found[0]) if found else versioned)
    try:
        loaded = ctypes.CDLL(name)
    except OSError as error:
        raise ImportError(f"cannot load the modebench library: {error}") from error
    loaded.mb_version.restype = c_char_p
    loaded.mb_run.argtypes = [POINTER(RunOptions), POINTER(c_void_p), POINTER(CError)]
    loaded.mb_report.argtypes = [c_char_p, c_char_p, POINTER(c_void_p), POINTER(CError)]
    loaded.mb_free.argtypes = [c_void_p]
    loaded.mb_free.restype = None
    return loaded


library = _load()


def take_text(pointer: c_void_p) -> str:
    """Copies and frees a string that the library returned."""
    text = ctypes.string_at(pointer).decode() if pointer else ""
    library.mb_free(pointer)
    return text


def view(pointer: Any, count: int) -> Array:
    """An array over the library's memory, which must not outlive the call that gave it."""
    memory = (c_double * count).from_address(ctypes.addressof(pointer.contents))
    return np.frombuffer(memoryview(memory))


def pointer_to(array: Array) -> Any:
    return array.ctypes.data_as(Doubles)


def unit(kind: type[Structure], name: str) -> Unit:
    return Unit(ABI_VERSION, ctypes.sizeof(kind), name.encode(), b"", None)


def name_list(names: tuple[str, ...] | list[str]) -> Any:
    return (c_char_p * (len(names) + 1))(*(name.encode() for name in names))
