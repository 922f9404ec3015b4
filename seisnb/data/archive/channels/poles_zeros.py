"""SAC files of poles and zeros."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import obspy

from seisnb.data.archive.channels import response_checks, responses
from seisnb.data.archive.channels.epochs import Epoch, before_midnight, span
from seisnb.data.archive.channels.responses import Response
from seisnb.data.archive.channels.stages import Findings, stable_poles
from seisnb.data.archive.extents import channel_name

_PLACE = ("latitude", "longitude", "elevation", "azimuth")
_MAX_ROOTS = 200
_FILE_NAME = re.compile(
    r"SAC_PZs_(\w{0,2}?)_([^_]+)_([^_]{2,3})(?:_(__|--|[^_.]{0,2})(?=_|$))?"
    r"(?:_(\d{4}\.\d{3}[\d.]*)_(\d{4}\.\d{3}[\d.]*))?"
)
_DOTTED_NAME = re.compile(r"(\w{0,2})\.(\w{1,8})\.([\w-]{0,2})\.([A-Z][A-Z][A-Z\d])(?![A-Za-z])")


def read(path: Path, text: str) -> Iterator[Epoch]:
    """A SAC file holds one response or many, each named by its comments or by the file."""
    labels: dict[str, str] = {}
    roots: dict[str, np.ndarray] = {}
    constant, section, filled = None, "", 0
    for line in text.splitlines():
        words = line.upper().replace(",", " ").split()
        if not words:
            continue
        comment = words[0][0] in "*#"
        if (comment and constant is not None and roots) or words[0] in roots:
            yield _epoch(path, labels, roots, constant)
            labels, roots, constant = {}, {}, None
        if comment:
            label, _, value = line.strip("*# \t").partition(":")
            name, _, bracketed = label.upper().partition("(")
            seed_dip = name.strip() == "DIP" and "SEED" in bracketed
            labels["SEED DIP" if seed_dip else name.strip()] = value.strip()
        elif words[0] in ("ZEROS", "POLES"):
            if int(words[1]) > _MAX_ROOTS:
                raise ValueError(f"it lists {words[1]} {words[0].lower()}")
            section, filled = words[0], 0
            roots[section] = np.zeros(int(words[1]), complex)  # those not listed are at the origin
        elif words[0] == "CONSTANT":
            constant = float(words[1])
        else:
            roots[section][filled] = complex(float(words[0]), float(words[1]))
            filled += 1
    if roots:
        yield _epoch(path, labels, roots, constant)


def _epoch(
    path: Path, labels: dict[str, str], roots: dict[str, np.ndarray], constant: float | None
) -> Epoch:
    times = [labels.get("START"), labels.get("END")]
    if "STATION" in labels and (code := labels.get("CHANNEL") or labels.get("COMPONENT")):
        codes = [labels.get("NETWORK", ""), labels["STATION"], labels.get("LOCATION", ""), code]
    elif match := _FILE_NAME.match(path.name):
        codes, times = [match[1], match[2], match[4] or "", match[3]], [match[5], match[6]]
    elif match := _DOTTED_NAME.search(path.name):
        codes = list(match.groups())
    else:
        raise ValueError("it names no channel; call it SAC_PZs_NET_STA_CHA_LOC")

    def number(label: str) -> float:
        match = re.match(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?", labels.get(label, ""))
        return float(match[0]) if match else np.nan

    name = channel_name(*codes)
    place: dict[str, Any] = {name: number(name.upper()) for name in _PLACE}
    dip = number("SEED DIP") if "SEED DIP" in labels else _dip(name[-1], number("DIP"))
    epoch = Epoch(name, *span(*map(read_time, times)), **place, dip=dip, source=path.name)
    if not (units := responses.parse_units(unit := labels.get("INPUT UNIT") or "m")):
        detail = f"Its response takes {unit}, not ground motion."
        return epoch._replace(remarks=[("not ground motion", detail)])
    if not constant or not np.isfinite(constant):
        return epoch._replace(remarks=[("bad response", "Its poles and zeros have no CONSTANT.")])
    rate = number("SAMPLE RATE") if number("SAMPLE RATE") > 0 else None
    findings: Findings = []
    zeros, poles = (roots.get(name, np.empty(0, complex)) for name in ("ZEROS", "POLES"))
    poles = stable_poles(zeros, poles, 2 * np.pi * (rate or 100), findings)
    frequency = responses.table_frequencies(None)
    s = 2j * np.pi * frequency[:, None]
    gain = constant / units[1] * (s - zeros).prod(axis=1) / (s - poles).prod(axis=1)
    stated = number("A0") * number("SENSITIVITY")
    # A sensitivity per nanometre goes with a CONSTANT per metre.
    per = responses.parse_units(labels.get("SENSITIVITY", "").partition("(")[2]) or units
    if stated:
        findings += response_checks.disagreement(abs(constant / stated) * per[1] / units[1])
    table = Response(units[0], frequency, gain)
    response_checks.check_sign(
        table, lambda at: table.at(np.array([at]))[0], number("SENSITIVITY"), rate, findings
    )
    ends = labels.get("OUTPUT UNIT")
    response, findings = response_checks.finished(table, rate, codes[3], ends, findings)
    return epoch._replace(remarks=findings, response=response)


def _dip(letter: str, stated: float) -> float:
    """Most writers measure DIP from the vertical and some from the horizontal: the letter tells."""
    if letter == "Z":
        return -90.0 if stated in (0, -90) else 90.0 if stated in (90, 180) else np.nan
    return 0.0 if letter in "NE12" and stated in (0, 90) else np.nan


def read_time(text: str | None) -> obspy.UTCDateTime | None:
    if not text or not text[0].isdigit():
        return None
    if match := re.match(r"(\d{4})[.,](\d{3})(?:[.,](\d\d)[.:](\d\d)[.:](\d\d))?", text):
        year, day, hour, minute, second = (int(part or 0) for part in match.groups())
        return obspy.UTCDateTime(year, 1, 1) + (((day - 1) * 24 + hour) * 60 + minute) * 60 + second
    return obspy.UTCDateTime(before_midnight(text))
