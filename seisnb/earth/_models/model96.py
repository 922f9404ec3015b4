"""model96, the layered models of Herrmann's Computer Programs in Seismology."""

import re
import warnings

import numpy as np

from seisnb.data.internal import at_line, is_comment, number
from seisnb.earth._models.layered import LayeredModel

_SIGN = re.compile(r"(?im)^\W*MODEL\.\d+\W*$|^\W*(H|THICK).*\bFREFP\b")
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,]*([eEdD][-+−]?\d+)?")
_COLUMNS = "H VP VS RHO QP QS ETAP ETAS FREFP FREFS"
_CURE = f"A layer of model96 is {_COLUMNS}, in km, km/s and g/cm³."
_UNSUPPORTED = {
    r"TRANSVERSE(LY)? (AN)?ISOTROPIC|ANISOTROPIC": "isotropic",
    r"[23]-D": "1-D",
    r"VARIABLE VELOCITY": "of constant velocity in each layer",
    r"MKS|CGS": "in km, km/s and g/cm³ (KGS)",
}


def is_model96(text: str) -> bool:
    return _SIGN.search(text[:8192]) is not None


def read_model96(text: str, name: str) -> LayeredModel:
    header, rows = _split(text, name)
    for pattern, rule in _UNSUPPORTED.items():
        for line in filter(re.compile(pattern).fullmatch, header):
            raise ValueError(f"{name} says {line}, and a layered model must be {rule}.")
    if not rows:
        raise ValueError(f"{name} has no layers. {_CURE}")
    if any(line in ("SPHERICAL", "SPHERICAL EARTH") for line in header):
        warnings.warn(
            f"{name} is for a spherical Earth, and its layers were read as they stand. Beyond a "
            "few hundred km, pass the model through seisnb.earth.flatten_earth before a flat "
            "simulation.",
            stacklevel=3,
        )
    layers = np.array([row for row in rows[:-1] if row[0]] + rows[-1:])
    thickness = layers[:-1, 0]
    # Layers of negative thickness lie above the level from which depth counts.
    top = np.append(0, np.abs(thickness).cumsum()) + thickness[thickness < 0].sum()
    try:
        return LayeredModel(top.round(9), *layers[:, 1:4].T, **_attenuation(layers[:, 4:], name))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _split(text: str, name: str) -> tuple[list[str], list[list[float]]]:
    """The lines above the layers, and the layers. Headings are only a comment in this format."""
    header: list[str] = []
    rows: list[list[float]] = []
    width = 0
    for line, content in enumerate(text.split("\n"), 1):
        content = re.sub(r'[";|]', " ", content.partition("#")[0]).strip().strip(",")
        words = re.split(r",?\s+", content) if re.search(r"\s", content) else content.split(",")
        if not content or is_comment(content):
            continue
        numeric = [bool(_NUMBER.fullmatch(word)) for word in words]
        # A title may hold numbers, but under the headings a mistyped layer is still a layer.
        headed = len(header) != 2 and re.search(r"VP.*VS.*RHO", "".join(header[-1:]))
        if not rows and sum(numeric) < (1 if headed else max(4, len(words) - 1)):
            header.append(" ".join(words).upper())
            continue
        with at_line(name, line, _CURE):
            values = [number(word) for word in words[:10]]
            width = width or len(values)
            if len(values) != width or width % 2 or np.isnan(values).any():
                raise ValueError(f"this layer has {np.isfinite(values).sum()} values")
        rows.append(values + [np.nan] * (10 - width))
    return header, rows


def _attenuation(columns: np.ndarray, name: str) -> dict:
    """A value that is not above 1 is 1/Q, so that 0 is no loss. Q(f) is Q (f / FREF) ** ETA."""
    given, exponent, frequency = columns[:, :2], columns[:, 2:4], columns[:, 4:]
    if np.isnan(given).all():
        return {}
    with np.errstate(divide="ignore"):
        quality = np.where((given >= 0) & (given <= 1), 1 / np.abs(given), given)
    law = {}
    lossy = np.isfinite(quality)
    for key, heading, values in (
        ("q_exponent", "ETA", np.nan_to_num(exponent)[lossy]),
        ("reference_frequency", "FREF", np.where(frequency > 0, frequency, 1)[lossy]),
    ):
        if values.size:
            law[key] = float(np.median(values))
            if np.ptp(values):
                warnings.warn(
                    f"{name}: {heading}P and {heading}S run from {values.min():g} to "
                    f"{values.max():g}, and a layered model has one {key}. It is {law[key]:g}.",
                    stacklevel=4,
                )
    return {"qp": quality[:, 0], "qs": quality[:, 1], **law}
