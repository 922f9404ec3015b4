"""The members of a sweep: their arguments, labels and hashes."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sized
from dataclasses import dataclass
from itertools import product
from math import prod
from numbers import Integral, Real
from pickle import PicklingError
from typing import Any

import numpy as np

from seisnb.ensemble.hashing import fingerprint, package_fingerprint

_MOST_MEMBERS = 1_000_000


@dataclass(frozen=True)
class Member:
    key: str
    arguments: dict[str, Any]
    labels: dict[str, Any]

    def __str__(self) -> str:
        return ", ".join(f"{name}={label!r}" for name, label in self.labels.items())


@dataclass(frozen=True)
class Sweep:
    """``members`` runs over ``axes`` with the last axis fastest."""

    function: Callable[..., Any]
    function_key: str
    axes: dict[str, list[Any]]
    members: list[Member]


def make_sweep(
    function: Callable[..., Any],
    parameters: Mapping[str, Any] | None,
    seeds: int | Iterable[int] | None,
) -> Sweep:
    if not isinstance(parameters, Mapping | None):
        raise TypeError('parameters must map names to values, such as {"rms": [0.01, 0.02]}.')
    choices = {name: _labelled(name, values) for name, values in (parameters or {}).items()}
    if seeds is not None:
        if "seed" in choices:
            raise ValueError('Give either seeds or a parameter "seed", not both.')
        choices["seed"] = _labelled("seeds", range(seeds) if isinstance(seeds, Integral) else seeds)
    if not choices:
        raise ValueError("There is nothing to sweep. Give parameters, seeds or both.")
    _check_count("The sweep", prod(map(len, choices.values())))
    try:
        inspect.signature(function).bind(**dict.fromkeys(choices))
    except TypeError as error:
        raise TypeError(f"The function must take {', '.join(choices)} by name: {error}.") from None
    function_key = hash_of("the function, or a value that it uses", function)
    hashes = {
        name: {label: hash_of(f"{name}={label!r}", value) for label, value in values.items()}
        for name, values in choices.items()
    }
    members = []
    for combination in product(*choices.values()):
        labels = dict(zip(choices, combination, strict=True))
        inputs = sorted(f"{name}={hashes[name][label]}" for name, label in labels.items())
        key = fingerprint(" ".join([package_fingerprint(), function_key, *inputs]).encode())
        members.append(Member(key, {n: choices[n][label] for n, label in labels.items()}, labels))
    return Sweep(function, function_key, {n: list(v) for n, v in choices.items()}, members)


def _check_count(what: str, count: int) -> None:
    if count > _MOST_MEMBERS:
        raise ValueError(
            f"{what} would make {count:,} members, and a store takes {_MOST_MEMBERS:,}. Sweep "
            "fewer values. Note that seeds=N counts N seeds, and seeds=[N] is the one seed N."
        )


def hash_of(what: str, value: Any) -> str:
    try:
        return fingerprint(value)
    except (TypeError, PicklingError) as error:
        raise TypeError(
            f"Cannot hash {what}: {error}. Make open files, locks and the like inside the function."
        ) from None


def _labelled(name: str, values: Any) -> dict[Any, Any]:
    """A parameter's values under their labels."""
    if isinstance(values, Sized) and getattr(values, "ndim", None) != 0:
        _check_count(name, len(values))
    if isinstance(values, Mapping):
        pairs = list(values.items())
    elif isinstance(values, Iterable) and not isinstance(values, str):
        listed = np.asarray(values).tolist() if hasattr(values, "ndim") else values
        pairs = [(_plain(value),) * 2 for value in listed]
    else:
        raise TypeError(f"{name} must be a list of values, such as [{values!r}].")
    labels = [_plain(label) for label, _ in pairs]
    if not any(all(isinstance(label, kind) for label in labels) for kind in (Real, str)):
        raise TypeError(
            f"The values of {name} label an axis, so they must be all numbers or all text. "
            'Name other values in a dictionary, such as {"round": (10, 10), "flat": (40, 3)}.'
        )
    if not labels or len(set(labels)) < len(labels):
        raise ValueError(f"{name} needs one or more values, with none repeated, not {labels}.")
    return {label: value for label, (_, value) in zip(labels, pairs, strict=True)}


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
