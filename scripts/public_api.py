"""The public names with their parameters, and whether one listing keeps another's promises."""

import argparse
import inspect
import typing
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

import seisnb
import seisnb_widgets
from seisnb import cli

# Each name's parameters as they are written in a definition; None for what is not called.
Listing = dict[str, list[str] | None]


def packages() -> list[ModuleType]:
    members = (getattr(seisnb, name) for name in seisnb.__all__)
    return [seisnb, *filter(inspect.ismodule, members), seisnb_widgets]


def exported(package: ModuleType) -> Iterator[tuple[str, Any]]:
    for name in package.__all__:
        if not inspect.ismodule(value := getattr(package, name)):
            yield name, value


def members(value: Any) -> dict[str, Any]:
    """A class's public methods, properties and declared attributes, without other libraries'."""
    found: dict[str, Any] = {}
    for base in reversed(getattr(value, "__mro__", ())):
        if base.__module__.startswith("seisnb"):
            found |= dict.fromkeys(inspect.get_annotations(base))
            for name, member in vars(base).items():
                if isinstance(member, property | cached_property):
                    found[name] = member
                elif inspect.isroutine(member):
                    found[name] = getattr(value, name)
    return {name: member for name, member in found.items() if not name.startswith("_")}


def parameters(value: Any) -> list[str] | None:
    if inspect.isclass(value) and issubclass(value, BaseException):
        return None
    if not (inspect.isclass(value) or inspect.isfunction(value) or inspect.ismethod(value)):
        return None
    written: list[str] = []
    for p in inspect.signature(value).parameters.values():
        typed = p.kind == p.VAR_KEYWORD and typing.get_origin(p.annotation) is typing.Unpack
        if (p.kind == p.KEYWORD_ONLY or typed) and not any(w.startswith("*") for w in written):
            written.append("*")
        if typed:
            written += [f"{key}=..." for key in typing.get_args(p.annotation)[0].__annotations__]
        elif p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            written.append("*" * (1 + (p.kind == p.VAR_KEYWORD)) + p.name)
        elif p.name != "self":
            written.append(p.name if p.default is p.empty else f"{p.name}={_literal(p.default)}")
    return written


def _literal(default: Any) -> str:
    text = repr(default)
    is_plain = isinstance(default, str | int | float | tuple | None)
    return text if is_plain and len(text) < 60 else "..."


def _commands(parser: argparse.ArgumentParser, name: str) -> Iterator[str]:
    yield name
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for word, inner in action.choices.items():
                yield from _commands(inner, f"{name} {word}")
        else:
            for flag in action.option_strings or [action.dest.upper()]:
                yield from (f"{name} {flag} {choice}".strip() for choice in action.choices or [""])


def listing() -> Listing:
    found: Listing = dict.fromkeys(_commands(cli.make_parser(), "$ seisnb"))
    for package in packages():
        for name, value in exported(package):
            found[f"{package.__name__}.{name}"] = parameters(value)
            for attribute, member in members(value).items():
                found[f"{package.__name__}.{name}.{attribute}"] = parameters(member)
    return dict(sorted(found.items()))


def broken_promises(released: Listing, current: Listing) -> list[str]:
    """Why a program written against ``released`` might no longer run, or run differently."""
    broken = []
    for name, before in released.items():
        if name not in current:
            broken.append(f"{name} is gone")
        elif before is not None and not _accepts(current[name], before):
            broken.append(f"{name} took {before}, and now takes {current[name]}")
    return broken


def _accepts(now: list[str] | None, before: list[str]) -> bool:
    if now is None:
        return False
    names = [written.partition("=")[0] for written in now]
    positional = next((i for i, w in enumerate(before) if w.startswith("*")), len(before))
    in_order = names[:positional] == [w.partition("=")[0] for w in before[:positional]]
    kept = all(w == "*" or w in now or ("=" not in w and w in names) for w in before)
    optional = all(w in before or "=" in w or w.startswith("*") for w in now)
    return in_order and kept and optional
