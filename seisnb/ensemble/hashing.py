"""A hash of a function or value that is the same in every process, and changes when it does.

Pickles will not serve: they hold a module's function by its name alone, and a notebook's with the
number of its cell.
"""

import copyreg
import dis
import hashlib
import inspect
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

import seisnb

_PACKAGE = Path(seisnb.__file__).resolve().parent
_LIBRARY_FOLDERS = (
    *map(Path, (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())),
    _PACKAGE,
)
_LARGEST_FILE_READ = 2**28  # bytes; a larger one is known by its size and date


def fingerprint(value: Any) -> str:
    return _digest(value, ()).hex()[:32]


@cache
def package_fingerprint() -> str:
    """All of seisnb's source, since a member may call any of it and a checkout may have edited it.

    Its functions are otherwise known only by their names, as those of any library are.
    """
    files = sorted(_PACKAGE.rglob("*.py"))
    sources = [file.read_bytes() for file in files if ".ipynb_checkpoints" not in file.parts]
    return fingerprint([seisnb.__version__.encode(), *sources])


def _digest(value: Any, parents: tuple[int, ...]) -> bytes:
    if isinstance(value, np.generic):
        value = value.item()
    if id(value) in parents:
        return _sha(b"cycle %d" % parents.index(id(value)))
    if isinstance(value, bytes | memoryview):
        return _sha(value)
    if type(value) in (type(None), type(...), bool, int, float, complex):
        return _sha(b"\0" + repr(value).encode())
    if type(value) is str or isinstance(value, PurePath):
        return _sha(b"\1" + str(value).encode(errors="surrogatepass") + _file_digest(value))
    inside = (*parents, id(value))
    digests = [_digest(part, inside) for part in _parts(value)]
    if isinstance(value, set | frozenset):
        digests.sort()
    return _sha(type(value).__name__.encode() + b"".join(digests))


def _sha(data: bytes | memoryview) -> bytes:
    return hashlib.sha256(data).digest()


def _file_digest(name: str | PurePath) -> bytes:
    """Text that names a file stands for what the file holds."""
    try:
        path = Path(name).expanduser()
        if not path.is_file():
            return b""
        if (status := path.stat()).st_size > _LARGEST_FILE_READ:
            return b"%d %d" % (status.st_size, status.st_mtime_ns)
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except (OSError, ValueError, RuntimeError):  # the text is no path
        return b""


def _parts(value: Any) -> Any:
    """The simpler values that make up this one."""
    if type(value) in (list, tuple, set, frozenset):
        return value
    if type(value) in (dict, MappingProxyType):
        return value.items()
    if type(value) is np.ndarray:
        if value.dtype.kind in "OT":
            return value.shape, value.tolist()
        return value.shape, value.dtype.descr, np.ascontiguousarray(value).ravel().view("u1").data
    if isinstance(value, da.Array):
        return (value.name,)
    if isinstance(value, xr.Variable):
        return value.dims, value.data, value.attrs
    if isinstance(value, xr.DataArray):
        return value.name, value.variable, dict(value.coords.variables)
    if isinstance(value, xr.Dataset):
        return dict(value.variables), value.attrs
    if isinstance(value, pd.DataFrame | pd.Series):
        return list(pd.DataFrame(value)), pd.util.hash_pandas_object(value).to_numpy()
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names, value.co_varnames
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, ModuleType):
        return _library_version(value.__name__) or _source(value.__name__), value.__name__
    if isinstance(value, type):
        return _class_parts(value)
    if isinstance(value, property):
        return (value.fget,)
    if isinstance(value, cached_property):
        return (value.func,)
    if wrapped := getattr(value, "__wrapped__", None):  # such as Numba's and functools' wrappers
        return (wrapped,)
    reducer = copyreg.dispatch_table.get(type(value))
    recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(recipe, str):
        return (recipe,)
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _library_version(module: str | None) -> str | None:
    """A label for installed code, or None if the code is the user's own."""
    name = (module or "").partition(".")[0]
    package = sys.modules.get(name)
    file = getattr(package, "__file__", None) or next(iter(getattr(package, "__path__", ())), None)
    if name != "__main__" and (
        name in sys.builtin_module_names
        or (
            file and any(Path(file).resolve().is_relative_to(f.resolve()) for f in _LIBRARY_FOLDERS)
        )
    ):
        return f"{name} {vars(package).get('__version__')}"
    return None


def _source(module: str) -> bytes:
    """The text of a user's module, whether or not it has been imported yet."""
    try:
        origin = getattr(find_spec(module), "origin", None)
    except (ImportError, ValueError):
        return b""
    return _file_digest(origin) if origin else b""


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _function_parts(function: FunctionType) -> list[Any]:
    code, scope = function.__code__, function.__globals__
    version = _library_version(scope.get("__name__"))
    if version and "<" not in code.co_qualname:
        return [version, function.__module__, function.__qualname__]
    if version and hasattr(function, "__wrapped__"):
        return [version, code.co_qualname, inspect.unwrap(function)]
    used = {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        used[name] = cell.cell_contents
    for step in () if version else _instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in scope:
            used[step.argval] = scope[step.argval]
        elif step.opname == "IMPORT_NAME":
            used[f"import {step.argval}"] = _source(step.argval)
    # The user's own module may have been edited, or had a value set, since it was imported.
    attributes = [step.argval for step in _instructions(code) if step.opname.startswith("LOAD_")]
    for name, module in list(used.items()):
        if isinstance(module, ModuleType) and not _library_version(module.__name__):
            names = (key for key in attributes if isinstance(key, str) and key in vars(module))
            used[name] = {key: vars(module)[key] for key in names}
    return [code, function.__defaults__, function.__kwdefaults__, used]


def _class_parts(kind: type) -> list[Any]:
    if version := _library_version(kind.__module__):
        return [version, kind.__module__, kind.__qualname__]
    members = {
        name: member
        for name, member in vars(kind).items()
        if isinstance(member, FunctionType)
        or not (name.startswith(("__", "_abc_")) or inspect.ismemberdescriptor(member))
    }
    return [kind.__name__, kind.__bases__, members]
