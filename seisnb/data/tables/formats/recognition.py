"""Which format a file has, by its first bytes."""

import re
from enum import Enum
from pathlib import Path

from seisnb.data.tables.files import first_bytes

_HEAD = 8192


class Format(Enum):
    """Each value completes the sentence "The file is ..."."""

    QUAKEML = "QuakeML"
    STATIONXML = "StationXML"
    XML = "XML"
    SEED = "dataless SEED"
    NORDIC = "a Nordic bulletin"
    ISF = "an ISF bulletin"
    GSE2 = "a GSE2 bulletin"
    MCHEDR = "a PDE bulletin"
    NLLOC_HYP = "a NonLinLoc solution"
    MNF = "an MNF bulletin"
    NDK = "an NDK catalogue"
    CMTSOLUTION = "a CMTSOLUTION"
    HYPODD_PHASES = "hypoDD's phase file"
    HYPODD_EVENTS = "hypoDD's list of events"
    HYPODD_STATIONS = "hypoDD's list of stations"
    HYPODD_PAIRS = "hypoDD's differential times"
    SAC = "SAC"
    MINISEED = "miniSEED"
    RESP = "a RESP file"
    POLES_ZEROS = "a file of poles and zeros"
    HTML = "a web page, perhaps from a download that failed"
    JSON = "JSON"


_N = r"[-+]?(?>\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_NOTES = r"\A(?:[ \t]*(?:[#%!*].*)?\n)*+[ \t]*"
_PATTERNS = {
    Format.HTML: r"(?i)\A\s*<(?:!doctype html|html)",
    Format.QUAKEML: r"(?s)\A\s*<(?:.*<)?(?:\w+:)?quakeml",
    Format.STATIONXML: r"(?s)\A\s*<.*FDSNStationXML",
    Format.XML: r"\A\s*<[?!\w]",
    Format.SEED: r"\A\d{6}V",
    Format.JSON: r'\A\s*(?:\[\s*)?\{\s*"',
    Format.GSE2: r"(?s)\A\s*BEGIN GSE2\.0.*DATA_TYPE +BULLETIN(?! +IMS)",
    Format.ISF: r"(?i)^DATA_TYPE +(?:BULLETIN|EVENT)|^ +Date +Time +Err +RMS +Latitude",
    Format.NORDIC: r"\A(?: *\n)* \d{4} [ \d]\d[ \d]\d.[ \d]{4} [ \d]\d\.\d(?:.{59}[1 ]|.[LRD].*)$",
    Format.MCHEDR: r"\AHY\d{8} \d{6}\.",
    Format.NLLOC_HYP: r'^NLLOC +"',
    Format.MNF: r"^F +MNF +v|^H [ =] \d{4}[ /][ \d]\d[ /][ \d]\d [ \d]\d",
    Format.NDK: r"^CENTROID: +-?\d",
    Format.CMTSOLUTION: r"(?i)^[ \t]*event name[ \t]*:.*\n\s*time shift[ \t]*:",
    Format.HYPODD_PHASES: rf"^[ \t]*#[ \t]*\d{{2,4}}(?:[ \t]+\d\d?){{4}}(?:[ \t]+{_N}){{4}}[ \t]",
    Format.HYPODD_PAIRS: rf"\A\s*#[ \t]*\d+[ \t]+\d+(?:[ \t]+{_N})?\s*\n\s*\S+(?:[ \t]+{_N}){{2}}",
    Format.HYPODD_EVENTS: (
        rf"{_NOTES}(?:\d{{8}}[ \t]+\d{{1,8}}(?:[ \t]+{_N}){{7}}(?:[ \t]+\d+){{1,2}}"
        rf"|\d+(?:[ \t]+{_N}){{9}}[ \t]+\d{{4}}(?:[ \t]+\d\d?){{4}}(?:[ \t]+{_N}){{3,9}})[ \t]*$"
    ),
    Format.HYPODD_STATIONS: rf"{_NOTES}[\w.-]+(?:[ \t]+{_N}){{2,3}}[ \t]*$",
    Format.RESP: r"^B05[02]F\d\d",
    Format.POLES_ZEROS: r"(?i)^[ \t]*(?:ZEROS|POLES)[ \t]+\d+[ \t]*$",
}
_SIGNS = {form: re.compile(pattern, re.MULTILINE) for form, pattern in _PATTERNS.items()}
_MINISEED = re.compile(rb"[\d \0]{6}[DRQM][ \0].*\0|MS\x03", re.DOTALL)


def recognise(path: Path) -> Format | None:
    """The file's format, or None for what may be a table."""
    from seisnb.data.archive.files.sac import byte_order  # the archive itself reads tables

    head = first_bytes(path, _HEAD)
    if b"\0" in head and byte_order(head):
        return Format.SAC
    if _MINISEED.match(head):
        return Format.MINISEED
    # Every sign is in ASCII, which UTF-16 and UTF-32 only pad with zeros.
    text = head.replace(b"\0", b"").decode("utf-8", "ignore").lstrip("\ufeff")
    text = re.sub(r"\r+\n?", "\n", text).replace("\xa0", " ")
    return next((form for form, sign in _SIGNS.items() if sign.search(text)), None)
