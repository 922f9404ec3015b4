"""Reading SRCMOD's .fsp files (Mai and Thingbaijam 2014)."""

import os
import re
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from seisnb.data.internal import NotTextError, existing_file, parse_number, read_text
from seisnb.earth import to_local
from seisnb.rupture.faults import fault_axes, label_fault
from seisnb.rupture.ruptures import label_rupture

_NUMBER = r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_SETTING = re.compile(rf"(\w+)\s*=\s*({_NUMBER})")
_UNKNOWN = (99, 999, 9999)  # and any negative number
_WIDEST_RAKE = 540
_DATA = re.compile(r"(?im)^[ \t]*%[ \t]*((?:Data|NoS|PHImx|Rmin)[ \t]*:.*)")


@dataclass
class _Block:
    """The file's header, or a segment: its settings (the first of each name), and its rows."""

    settings: dict[str, float] = field(default_factory=dict)
    rows: list[dict[str, float]] = field(default_factory=list)


def read_fsp(path: str | os.PathLike[str], *, encoding: str | None = None) -> xr.Dataset:
    """Read a SRCMOD slip model of one or more segments, in the form that `invert_slip` returns.

    Rigidity comes from the subfaults' moments, or else the velocity table, or else the stated
    moment. Missing rakes, rupture times and rise times take the header's averages. Every slip rate
    is taken to be made of triangles. ``attrs`` holds the ``event``, its ``stated_moment``,
    and any ``band`` (Hz) and lines about the ``data``.
    """
    file = existing_file(path, "a slip model")
    try:
        text = read_text(file, encoding)
    except NotTextError:
        raise ValueError(f"{file.name} is not plain text. Save it as text, in UTF-8.") from None
    try:
        rupture = _assemble(text, *_parse(text))
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    summed, stated = float(rupture["moment"]), rupture.attrs["stated_moment"]
    if abs(summed - stated) > 0.2 * stated:
        warnings.warn(
            f"{file.name} states a moment of {stated:.3g} N m, but its slip and rigidity give "
            f"{summed:.3g}. Check that slip is in m, and the velocity table in km/s and g/cm³.",
            stacklevel=2,
        )
    return rupture


def _number(word: str) -> float:
    return parse_number(word, "," if "," in word else ".")


def _parse(text: str) -> tuple[list[_Block], list[list[float]]]:
    blocks, layers = [_Block()], []
    headings: list[str] = []
    in_layers = False
    for number, line in enumerate(text.upper().split("\n"), 1):
        words = line.replace("%", " ").split()
        if not words or line.lstrip().startswith("#"):
            continue
        if words[:2] == ["LAT", "LON"] and "SLIP" in words:
            headings = words
        elif line.lstrip().startswith("%") or not headings:
            if re.match(r"\W*SEGMENT\s*#\s*\d", line):
                blocks.append(_Block())
            if words[0].startswith("EVENT"):  # free text
                continue
            if words[0].startswith("INVS"):  # here LEN is that of a time window
                line = line.replace("LEN", "WINDOW")
            for name, value in _SETTING.findall(line):
                blocks[-1].settings.setdefault(name, _number(value))
            in_layers = (in_layers or words[0] == "DEPTH") and "SOURCE" not in words
            if in_layers and len(words) >= 4 and all(re.fullmatch(_NUMBER, w) for w in words):
                layers.append([_number(word) for word in words[:4]])
        else:
            blocks[-1].rows.append(_row(number, words, headings))
    if not any(block.rows for block in blocks):
        raise ValueError(
            "there are no subfaults under a line such as '% LAT LON X==EW Y==NS Z SLIP'. "
            "Is it a SRCMOD .fsp file?"
        )
    # A table with an unknown speed or density gives no rigidity.
    usable = all(0 <= value < _UNKNOWN[0] for layer in layers for value in layer[2:])
    return blocks, layers if usable else []


def _row(number: int, words: list[str], headings: list[str]) -> dict[str, float]:
    if len(words) != len(headings):
        raise ValueError(
            f"line {number} has {len(words)} values for the {len(headings)} columns "
            f"{' '.join(headings)}. Correct it, or start it with %."
        )
    for heading, word in zip(headings, words, strict=True):
        if not re.fullmatch(_NUMBER, word):
            raise ValueError(f"line {number}: {heading} is {word!r}, which is not a number.")
    return dict(zip(headings, map(_number, words), strict=True))


def _setting(name: str, *blocks: _Block) -> float:
    for block in blocks:
        if name in block.settings:
            return block.settings[name]
    raise ValueError(f"the header does not give {name}. Add it, as in '{name} = 10'.")


def _known(header: _Block, name: str) -> float:
    value = header.settings.get(name, -1)
    return value if value > 0 and value not in _UNKNOWN else np.nan


def _assemble(text: str, blocks: list[_Block], layers: list[list[float]]) -> xr.Dataset:
    header, segments = blocks[0], blocks[1:] or blocks
    hypocentre = [_setting(name, header) for name in ("LAT", "LON", "DEP")]
    if len(segments) < header.settings.get("NSG", 1):
        raise ValueError(
            f"it has {len(segments)} of its {header.settings['NSG']:g} segments. Was it cut short?"
        )
    centred = re.search(r"given\s+for\s+(the\s+)?cent", text, re.IGNORECASE) is not None
    parts: list[dict[str, Any]] = []
    for number, block in enumerate(segments):
        part = _geometry(number, block, header, hypocentre, centred)
        part["column"] += parts[-1]["column"].max() + 2 if parts else 0
        parts.append(part)
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    fault = label_fault(table, hypocentre)
    rows = [row for block in segments for row in block.rows]

    def column(name: str, default: Any = np.nan) -> np.ndarray:
        values = np.array([row.get(name, np.nan) for row in rows])
        return np.where(np.isnan(values), default, values)

    def duration(name: str, default: Any) -> np.ndarray:
        values = column(name, default)
        return np.where(np.isin(np.abs(values), _UNKNOWN[1:]) | (values == -99), default, values)

    metres = 0.01 if re.search(r"\bSLIP\s+in\s+\[?cm", text, re.IGNORECASE) else 1.0
    slip = metres * column("SLIP")
    rake = column("RAKE", np.nan if "RAKE" in rows[0] else _setting("RAKE", header))
    if (np.abs(rake[slip != 0]) > _WIDEST_RAKE).any():
        raise ValueError(f"a RAKE of {rake[np.abs(rake).argmax()]:g} means unknown. Fill it in.")
    vectors = (slip * np.exp(1j * np.radians(rake)))[:, None]
    rise, step = duration("RISE", _known(header, "AVTR")), 0.0
    if (count := sum(bool(re.fullmatch(r"TW\d+", name)) for name in rows[0])) > 1:
        step = _setting("SHF", header)
        rise = np.full(slip.size, _setting("WINDOW", header) + (count - 1) * step)
        each = [(column(f"TW{k + 1}"), column(f"RAKETW{k + 1}", rake)) for k in range(count)]
        vectors = metres * np.stack([size * np.exp(1j * np.radians(a)) for size, a in each], 1)
    potency = 1e6 * table["length"] * table["width"] * np.abs(vectors.sum(axis=1))
    moment = _known(header, "MO")
    if re.search(rf"\bMo\s*=\s*{_NUMBER}\s*dyn", text, re.IGNORECASE):
        moment *= 1e-7
    rupture = label_rupture(
        fault,
        vectors,
        rigidity=_rigidity(table["z"], potency, column("SF_MOMENT"), layers, moment),
        rupture_time=duration("TRUP", fault["rupture_distance"].values / _known(header, "AVVR")),
        rise_time=rise,
        window_step=step,
    )
    event = re.search(r"Event\s*:(.*)", text, re.IGNORECASE)
    attrs = {"event": " ".join(event[1].split()) if event else "", "stated_moment": moment}
    if np.isfinite(band := [_known(header, "FMIN"), _known(header, "FMAX")]).all():
        attrs["band"] = band
    if data := _DATA.findall(text):
        attrs["data"] = "\n".join(" ".join(line.split()) for line in data)
    return rupture.assign_attrs(attrs)


def _geometry(
    number: int, block: _Block, header: _Block, hypocentre: list[float], centred: bool
) -> dict[str, Any]:
    count = len(block.rows)
    grid = header.settings.get("NX", 0) * header.settings.get("NZ", 0) if block is header else 0
    if not count or count != (stated := block.settings.get("NSBFS", grid or count)):
        raise ValueError(
            f"segment {number + 1} has {count} subfaults, but its header says "
            f"{stated if count else 'it has some'}. Were lines lost or repeated?"
        )
    strike = _setting("STRK" if block is header else "STRIKE", block)
    dip, length, width = (_setting(name, block, header) for name in ("DIP", "DX", "DZ"))
    if min(length, width) <= 0 or not 0 <= dip <= 180:
        raise ValueError(f"segment {number + 1} has Dx = {length:g}, Dz = {width:g}, dip {dip:g}°.")
    if "Z" not in block.rows[0]:
        raise ValueError("the subfaults have no column Z, for their depth in km.")
    # Published files disagree about X and Y, but not about latitude and longitude.
    latitude, longitude, z = np.array([[r["LAT"], r["LON"], r["Z"]] for r in block.rows]).T
    forward, down, _ = fault_axes(strike, dip)
    places = np.stack([*to_local(latitude, longitude, origin=(hypocentre[0], hypocentre[1])), z], 1)
    places += 0 if centred else down * width / 2
    along, across = places @ forward, places @ down
    # Depth tells the rows apart exactly, unless the segment is nearly level.
    steps = np.diff(np.sort(z), prepend=z.min()) > 0.25 * width * down[2]
    by_depth = np.cumsum(steps)[np.argsort(np.argsort(z))]
    row = by_depth if down[2] > 0.03 else np.round((across - across.min()) / width)
    first = np.array([along[row == each].min() for each in row])
    table = dict(zip("xyz", places.T, strict=True)) | {"along": along, "row": row}
    table["column"] = np.round((along - first) / length) + np.round((first - along.min()) / length)
    same = {"strike": strike, "dip": dip, "length": length, "width": width, "segment": number}
    return table | {name: np.full(count, value) for name, value in same.items()}


def _rigidity(
    depth: np.ndarray, potency: np.ndarray, moments: np.ndarray, layers: list[Any], moment: float
) -> np.ndarray:
    known = np.isfinite(moments) & (potency > 0)
    if layers:
        level, _, vs, density = np.array(layers).T
        # The depths should be the layers' tops. A table that starts underground may list bottoms.
        tops = [level, np.append(0, level[:-1])] if level[0] > 0 else [level]
        layer = [(np.searchsorted(top, depth, "right") - 1).clip(0) for top in tops]
        readings = (1e9 * density * vs**2)[np.array(layer)]
        general = readings[np.argmin(np.nan_to_num(np.abs(readings @ potency - moment)))]
    elif known.any() or (moment > 0 and potency.any()):
        mean = moments[known].sum() / potency[known].sum() if known.any() else moment / sum(potency)
        general = np.full(depth.size, mean)
    else:
        raise ValueError("it gives neither a velocity table nor a moment. Add 'Mo = ...' in N m.")
    return np.divide(moments, potency, out=general, where=known)
