"""Filling a folder with one sensor's record for each station, and saying what is missing."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import obspy

from seisnb._core.storage.drafts import write_whole
from seisnb.data.download.centre import Centre, Span
from seisnb.data.download.web import ComeBackLaterError, RefusedError, UnavailableError

_WHOLE = 0.95  # of the span
_FAILURES_IN_A_ROW = 5  # after which the service is taken to be down
_MOST_NAMED = 30

Sensor = list[str]  # its channels


class Download:
    """One run. A request that fails is noted, and `finish` names them all."""

    def __init__(self, service: str, folder: Path) -> None:
        self.centre, self.folder, self.held = Centre(service), folder, 0
        self._notes: dict[str, list[str]] = defaultdict(list)
        self._failed, self._refused, self._in_a_row = False, False, 0

    def note(self, what: str, name: str) -> None:
        self._notes[what].append(name)

    def stations(self, name: str, span: Span, **query: Any) -> obspy.Inventory | None:
        """The stations for the event ``name``, or None if the request failed."""
        try:
            return self.centre.stations(span, **query)
        except (RefusedError, UnavailableError, ComeBackLaterError) as error:
            self._note_error(error, f"the stations of {name}")
            return None

    def record(
        self,
        name: str,
        span: Span,
        sensors: Sequence[Sensor],
        path: Path,
        keep_response: Callable[[Sensor], None],
    ) -> None:
        """Leave in ``path`` the first whole record of these sensors, or else the fullest."""
        best, errors = _held_share(path, sensors, span), []
        for sensor in sensors:
            if best >= _WHOLE:
                break
            try:
                stream = self.centre.waveforms(span, sensor)
            except RefusedError as error:
                errors.append(error)
                continue
            except (UnavailableError, ComeBackLaterError) as error:
                self.held += best > 0
                return self._note_error(error, name)
            self._in_a_row = 0
            if (share := _share(stream, sensor, span)) > best:
                keep_response(sensor)
                save(stream, path, "MSEED")
                best = share
        self.held += best > 0
        if 0 < best < _WHOLE:
            self.note(
                "has only a part, which the next call asks for again, of", f"{name} ({best:.0%})"
            )
        elif not best and errors:
            self._note_error(errors[0], name)
        elif not best:
            self.note("has no records of", name)

    def _note_error(self, error: OSError, name: str) -> None:
        if isinstance(error, RefusedError):
            self._refused, self._in_a_row = True, 0
            return self.note(f"answered with {error}, for", name)
        self.note(f"failed ({error}) for", name)
        self._failed, self._in_a_row = True, self._in_a_row + 1
        if isinstance(error, ComeBackLaterError) or self._in_a_row >= _FAILURES_IN_A_ROW:
            self.finish()

    def finish(self) -> None:
        """Raise if nothing came, or if a later call may get more. Otherwise warn of what lacks."""
        said = " ".join(
            f"{self.centre.name} {what} {_listed(names)}." for what, names in self._notes.items()
        )
        if self._failed:
            usable = f" The {self.held} records in {self.folder} can be used." * bool(self.held)
            raise OSError(f"{said}{usable} Call again to resume.")
        if not self.held and self._refused:
            raise OSError(f"{said} Check the service's address, and that the data are open.")
        if not self.held:
            raise ValueError(f"{said} Check the time, or ask for other networks or distances.")
        if said:
            warnings.warn(said, stacklevel=3)


def sensors_by_station(inventory: obspy.Inventory, channel: str) -> dict[str, list[Sensor]]:
    """Each station's sensors, in the order of the patterns in ``channel``, then by location."""
    patterns = [pattern.strip() for pattern in channel.upper().split(",")]

    def rank(name: str) -> tuple[int, str]:
        matches = [fnmatchcase(name.rpartition(".")[2], pattern) for pattern in patterns]
        return [*matches, True].index(True), name

    sensors: dict[str, Sensor] = defaultdict(list)
    for name in sorted(set(inventory.get_contents()["channels"]), key=rank):
        if name.count(".") == 3:
            sensors[name[:-1]].append(name)
    stations = defaultdict(list)
    for name, sensor in sensors.items():
        stations[name.rsplit(".", 2)[0]].append(sensor)
    return dict(sorted(stations.items()))


def responses_of(inventory: obspy.Inventory, sensor: Sensor) -> obspy.Inventory:
    network, station, location, channel = sensor[0].split(".")
    letters = "".join(name[-1] for name in sensor)
    return inventory.select(network, station, location, f"{channel[:-1]}[{letters}]")


def file_name(text: str) -> str:
    """A server's or a user's text, made safe as one part of a path."""
    return re.sub(r"[^\w.-]|^\.", "_", text)


def save(content: Any, path: Path, kind: str) -> None:
    buffer = io.BytesIO()
    content.write(buffer, format=kind)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, buffer.getvalue())


def _held_share(path: Path, sensors: Sequence[Sensor], span: Span) -> float:
    try:
        stream = obspy.read(io.BytesIO(path.read_bytes()), format="MSEED", headonly=True)
    except Exception:  # absent or damaged, and ObsPy's readers raise anything
        return 0.0
    held = sorted({trace.id for trace in stream})
    own = next((sensor for sensor in sensors if set(sensor) & set(held)), held)
    return _share(stream, own, span)


def _share(stream: obspy.Stream, sensor: Sensor, span: Span) -> float:
    """How much of the span the sensor's channels cover. Overlaps count once."""
    covered = 0.0
    for channel in sensor:
        reached = span[0]
        pieces = (trace.stats for trace in stream if trace.id == channel)
        for piece in sorted(pieces, key=lambda stats: stats.starttime):
            end = min(piece.endtime + piece.delta, span[1])
            covered += max(0.0, end - max(piece.starttime, reached))
            reached = max(reached, end)
    return covered / (span[1] - span[0]) / max(len(sensor), 1)


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
