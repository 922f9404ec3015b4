"""Statements from print, each beside a computed value and a computed verdict."""

import math
from html import escape
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

Evidence = Literal["analytic", "simulation", "observed", "stand-in"]

# The runner collects the claims from the notebook's output of this type.
MIME_TYPE = "application/vnd.seisnb.claims+json"

_COLOURS = {"agrees": "#009e73", "differs": "#d55e00", "untested": "#888888"}


class Claims:
    """A chapter's claims. End the notebook by showing this object; that is what gets reported.

    ``source`` says where the statement is printed. ``evidence`` is ``analytic``, ``simulation``,
    ``observed`` or ``stand-in`` (synthetic data made from the study's own numbers). A computed
    value that is NaN, or empty, leaves the claim untested. Making a statement again replaces it,
    so that cells can be rerun.
    """

    def __init__(self) -> None:
        self._claims: dict[tuple[str, str], dict[str, Any]] = {}

    def compare(
        self,
        statement: str,
        *,
        source: str,
        published: ArrayLike,
        computed: ArrayLike,
        tolerance: float | str,
        evidence: Evidence,
        note: str = "",
    ) -> None:
        """Claim that every computed value is within ``tolerance`` of the published one.

        ``tolerance`` is in the values' unit, or relative to ``published`` if written ``"5%"``.
        """
        printed, values = np.asarray(published, dtype=float), np.asarray(computed, dtype=float)
        if printed.ndim and printed.shape != values.shape:
            raise ValueError(
                f"{statement!r} has {printed.size} published values and {values.size} computed."
            )
        holds = np.abs(values - printed) <= _allowance(tolerance, printed)
        allowed = tolerance if isinstance(tolerance, str) else float(tolerance)
        verdict = _verdict(values, holds)
        self._add(statement, source, _plain(printed), values, allowed, evidence, verdict, note)

    def bound(
        self,
        statement: str,
        *,
        source: str,
        computed: ArrayLike,
        above: float | None = None,
        below: float | None = None,
        evidence: Evidence,
        note: str = "",
    ) -> None:
        """Claim that every computed value is strictly ``above`` and ``below`` the given limits.

        This suits statements in words: "A exceeds B" is the ratio A/B, above 1.
        """
        if above is None and below is None:
            raise ValueError(f"{statement!r} needs a limit: give above=, below= or both.")
        values = np.asarray(computed, dtype=float)
        holds = np.ones(values.shape, dtype=bool)
        limits = []
        if above is not None:
            holds &= values > above
            limits.append(f"> {above:g}")
        if below is not None:
            holds &= values < below
            limits.append(f"< {below:g}")
        verdict = _verdict(values, holds)
        self._add(statement, source, " and ".join(limits), values, 0.0, evidence, verdict, note)

    def untested(
        self,
        statement: str,
        *,
        source: str,
        evidence: Evidence,
        note: str,
        published: ArrayLike | None = None,
    ) -> None:
        """List a statement that this run could not test; ``note`` says what it would take."""
        printed = published if isinstance(published, str | None) else _plain(published)
        self._add(statement, source, printed, math.nan, None, evidence, "untested", note)

    def _add(
        self,
        statement: str,
        source: str,
        published: Any,
        computed: ArrayLike,
        tolerance: float | str | None,
        evidence: str,
        verdict: str,
        note: str,
    ) -> None:
        if evidence not in get_args(Evidence):
            raise ValueError(
                f"There is no evidence {evidence!r}. Choose from {', '.join(get_args(Evidence))}."
            )
        self._claims[statement, evidence] = {
            "statement": statement,
            "source": source,
            "published": published,
            "computed": _plain(computed),
            "tolerance": tolerance,
            "evidence": evidence,
            "verdict": verdict,
            "note": note,
        }

    def to_list(self) -> list[dict[str, Any]]:
        """The claims as ``claims.json`` holds them."""
        return [dict(claim) for claim in self._claims.values()]

    def __repr__(self) -> str:
        return "\n".join(f"{c['verdict']:9}{c['statement']}" for c in self.to_list()) or "No claims"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        claims = self.to_list()
        return {MIME_TYPE: {"claims": claims}, "text/html": _table(claims)}


def _allowance(tolerance: float | str, published: np.ndarray) -> Any:
    relative = isinstance(tolerance, str) and tolerance.endswith("%")
    amount = float(str(tolerance).removesuffix("%"))
    if not 0 <= amount < math.inf:
        raise ValueError(f"A tolerance is finite and not negative, unlike {tolerance!r}.")
    return amount / 100 * np.abs(published) if relative else amount


def _verdict(values: np.ndarray, holds: np.ndarray) -> str:
    missing = np.isnan(values)
    if (~holds & ~missing).any():
        return "differs"
    return "untested" if missing.any() or values.size == 0 else "agrees"


def _plain(values: ArrayLike) -> Any:
    """Numbers that strict JSON can hold."""
    array = np.asarray(values, dtype=float)
    if array.ndim:
        return [_plain(value) for value in array]
    return float(array) if np.isfinite(array) else None


def shown(value: Any) -> str:
    """A claim's value or text, as HTML."""
    if isinstance(value, list):
        return ", ".join(map(shown, value))
    if value is None:
        return "–"
    return f"{value:.4g}" if isinstance(value, float) else escape(value)


def _table(claims: list[dict[str, Any]]) -> str:
    left = ' style="text-align:left"'
    keys = ("published", "computed", "tolerance", "evidence")
    head = "".join(f"<th{left}>{key.title()}</th>" for key in ("statement", *keys, "verdict"))
    rows = []
    for claim in claims:
        detail = "<br>".join(escape(claim[key]) for key in ("source", "note") if claim[key])
        rows.append(
            f"<tr><td{left}>{escape(claim['statement'])}<br><small>{detail}</small></td>"
            + "".join(f"<td{left}>{shown(claim[key])}</td>" for key in keys)
            + f'<td{left}><b style="color:{_COLOURS[claim["verdict"]]}">{claim["verdict"]}</b></td>'
            + "</tr>"
        )
    return f'<table class="claims"><tr>{head}</tr>{"".join(rows)}</table>'
