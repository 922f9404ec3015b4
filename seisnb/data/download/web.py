"""One request, repeated while the server is busy or the line is bad."""

import time
from email.utils import mktime_tz, parsedate_tz
from http.client import responses
from typing import Any

import requests

from seisnb._core.machine.progress import progress_bar

_WAITS = (0.5, 1.0, 2.0, 4.0)  # s before each further try, unless the server asks for longer
_LONGEST_WAIT = 300.0  # s
_PASSING = {408, 429, 500, 502, 503, 504}
_BAD_LINE = (requests.ConnectionError, requests.exceptions.ChunkedEncodingError)


class RefusedError(OSError):
    """A reply that asking again will not change."""


class UnavailableError(OSError):
    """A failure that may pass, but outlasted our tries."""


class ComeBackLaterError(OSError):
    """The server asks for a pause that is too long to sit through."""


def get(url: str, query: dict[str, Any] | None = None, *, timeout: float) -> bytes | None:
    """The body of the reply, or None where the server says that it has no content."""
    timed_out = False
    for wait in (*_WAITS, None):
        asked = 0.0
        try:
            reply = requests.get(url, query, timeout=timeout, headers={"User-Agent": "seisnb"})
        except requests.Timeout:
            reason = f"no reply within {timeout:g} s"
            if timed_out:
                break
            timed_out = True
        except requests.exceptions.SSLError as error:
            raise RefusedError(f"no secure connection: {error}") from error
        except _BAD_LINE:
            reason = "the connection failed or was cut"
        except requests.RequestException as error:
            raise RefusedError(str(error)) from error
        else:
            code = reply.status_code
            if code in (200, 204):
                return reply.content if code == 200 else None
            reason = f"HTTP {code} {responses.get(code, '')}".strip()
            if code not in _PASSING:
                raise RefusedError(reason + _explanation(reply))
            asked = _seconds(reply.headers.get("Retry-After", "").strip())
        if asked > _LONGEST_WAIT:
            raise ComeBackLaterError(f"{reason}; it asks for a pause of {asked / 60:.0f} minutes")
        if wait is not None:
            _pause(max(wait, asked))
    raise UnavailableError(reason)


def is_web_page(body: bytes) -> bool:
    start = body[:1024].lower()
    return b"<html" in start or b"<!doctype html" in start


def _explanation(reply: requests.Response) -> str:
    """What the server found wrong with a malformed request."""
    if reply.status_code != 400 or is_web_page(reply.content):
        return ""
    return ": " + "".join(filter(str.isprintable, " ".join(reply.text.split())))[:200]


def _seconds(retry_after: str) -> float:
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        date = parsedate_tz(retry_after)
        return mktime_tz(date) - time.time() if date else 0.0
    except (ValueError, OverflowError):
        return 0.0


def _pause(seconds: float) -> None:
    steps = max(1, round(seconds))
    with progress_bar(steps, "Waiting for the server", "s") as bar:
        for _ in range(steps):
            time.sleep(seconds / steps)
            bar.update()
