"""From what users pass to what the compiled part takes."""

import importlib
import json
import operator
import os
from collections.abc import Mapping
from types import ModuleType
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import InputError

Floats = NDArray[np.float64]
PathLike = str | os.PathLike[str]
Keys = Mapping[str, Any] | None


def refusal(name: str, message: str, remedy: str) -> InputError:
    return InputError(f"{name}: {message}\n  help: {remedy}")


def floats(name: str, values: ArrayLike, shape: tuple[int | None, ...], remedy: str) -> Floats:
    """A copy of `values` as contiguous doubles of this `shape`, in which None is any length."""
    if np.ma.is_masked(values):
        raise refusal(name, "some values are masked", "fill them in, or leave them out")
    try:
        given = np.asarray(values)
        # NumPy would drop an imaginary part, and take a duration in whatever unit it has.
        if given.dtype.kind not in "biufO":
            raise TypeError(given.dtype)
        array = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise refusal(name, "this is not an array of real numbers", remedy) from None
    if array.ndim != len(shape) or any(n not in (None, found) for n, found in zip(shape, array.shape, strict=True)):
        wanted = str(shape).replace("None", "n")
        raise refusal(name, f"its shape is {array.shape}, and should be {wanted}", remedy)
    return array


def count(name: str, value: SupportsIndex | None, most: int) -> int | None:
    if value is None:
        return None
    if not hasattr(value, "__index__") or not 1 <= operator.index(value) <= most:
        raise refusal(name, f"it is {value!r}", f"give a whole number from 1 to {most}, or leave it out")
    return operator.index(value)


def path(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise refusal(name, f"a {type(value).__name__} cannot be used here", "see this function's help() for what can")
    return os.fsdecode(value)


def assignments(sections: Mapping[str, Keys]) -> list[str]:
    """Each key of `sections` as ``--set`` takes it. One whose value is None is left to be chosen."""
    found = []
    for section, keys in sections.items():
        if not isinstance(keys, Mapping | None):
            remedy = 'give the keys of a section of a job as a dict, as in inversion={"damping": 3}'
            raise refusal(section, "this is not an argument, or not a dict", remedy)
        for key, value in (keys or {}).items():
            if value is not None:
                found.append(f"{section}.{key}={toml(f'{section}.{key}', value)}")
    return found


def toml(key: str, value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fsdecode(value), ensure_ascii=False)
    if isinstance(value, Mapping):
        pairs = (f"{toml(key, str(name))} = {toml(key, each)}" for name, each in value.items() if each is not None)
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(toml(key, each) for each in value)}]"
    remedy = "give numbers, text, paths, lists and dicts; for a section, write() it and give its folder"
    raise refusal(key, f"a job cannot hold a {type(value).__name__}", remedy)


def optional(module: str, extra: str) -> ModuleType:
    """Imports a `module` that the package's `extra` installs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        needed = module.partition(".")[0]
        raise ImportError(f"this needs {needed}: pip install 'seistomo[{extra}]'", name=needed) from error
