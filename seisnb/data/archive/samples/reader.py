"""Turn the records of a plan into samples."""

import warnings
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from seisnb.data.archive.channels.responses import Response
from seisnb.data.archive.extents import SECOND, Run
from seisnb.data.archive.files import formats
from seisnb.data.archive.files.index import Index
from seisnb.data.archive.options import ORDERS
from seisnb.data.archive.planning.plan import Plan, margin
from seisnb.data.archive.report import SET_ASIDE, ArchiveWarning, Remark, stations_of, summary
from seisnb.data.archive.samples.correction import correct
from seisnb.data.archive.samples.resampling import resample, resample_at
from seisnb.data.archive.samples.screening import TAPERED, are_corrected, clean_runs, fits_response

_FILES_KEPT = 4
_LEAST_INDEPENDENCE = 0.35  # two horizontals within 29° of each other cannot be told apart


class _UnreadableError(Exception):
    """A file whose headers could be read, but not its samples."""


def _read_file(
    index: Index, file: int, span: tuple[int, int] | None
) -> tuple[list[Run], list[tuple[str, int]]]:
    if index.runs is not None:
        return index.runs[file], []
    index.check_unchanged(file)
    try:
        return formats.read_file(index.path(file), index.kinds[file], span)
    except Exception as error:  # ObsPy lets through whatever its parsers raise
        index.check_unchanged(file)
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise  # the machine's fault, not the file's
        raise _UnreadableError(f"Its samples could not be read: {error}") from error


class RecordReader:
    """Reads records, and collects remarks on their samples. One serves one thread."""

    def __init__(self, plan: Plan) -> None:
        assert plan.options.window
        self.plan = plan
        self.remarks: list[Remark] = []
        self._extra = margin(plan.options.window)
        self._file = lru_cache(_FILES_KEPT)(partial(_read_file, plan.index))

    def read(self, record: int, components: Sequence[int], out: np.ndarray) -> None:
        """Fill ``out``, of shape (component, time), with NaN where there are no samples."""
        plan = self.plan
        pieces = plan.pieces[plan.bounds[record] : plan.bounds[record + 1]]
        channels = [pieces[pieces["channel"] == c] for c in sorted(set(pieces["channel"].tolist()))]
        channels.sort(key=lambda own: plan.index.channels[own["channel"][0]])
        angles = tuple((float(own["azimuth"][0]), float(own["dip"][0])) for own in channels)
        weights = _to_zne(angles)
        for own, used in zip(channels, np.abs(weights).sum(axis=0), strict=True):
            if not used and len(components) == len(plan.components):
                detail = (
                    "The record's other channels are missing, or are parallel to this one. If the "
                    'stated angles are wrong, pass orientation="letters".'
                )
                self._remark(record, own, SET_ASIDE, "cannot orient", int(own["start"][0]), detail)
        rows: dict[int, np.ndarray] = {}
        for target, component in zip(out, components, strict=True):
            sources = np.flatnonzero(weights[component]).tolist()
            for source in sources:
                if source not in rows:
                    rows[source] = self._channel(record, channels[source])
            target[:] = sum(weights[component, n] * rows[n] for n in sources) if sources else np.nan

    def _remark(
        self, record: int, pieces: np.ndarray, action: str, cause: str, time: int, detail: str
    ) -> None:
        index = self.plan.index
        extents = index.extents[pieces["extent"]]
        away = np.maximum(extents["start"] - time, time - extents["end"]).clip(0)
        extent = extents[::-1][away[::-1].argmin()]
        file, channel = index.name(extent["file"]), index.channels[extent["channel"]]
        event = str(self.plan.records["event"][record])
        self.remarks.append(Remark(file, channel, time, event, action, cause, detail))

    def _runs(
        self, record: int, pieces: np.ndarray, span: tuple[int, int], raw: Response | None
    ) -> list[Run]:
        """One channel's samples within the span, as the files have them.

        With ``raw``, files that cannot hold its counts are left out.
        """
        index = self.plan.index
        name, files = index.channels[pieces["channel"][0]], index.extents["file"][pieces["extent"]]
        runs = []
        for file in sorted(set(files.tolist())):
            partly = index.kinds[file] in (formats.Kind.MINISEED, formats.Kind.SAC)
            try:
                found, corrupt = self._file(file, span if partly else None)
            except _UnreadableError as error:
                own = pieces[files == file]
                self._remark(record, own, SET_ASIDE, "damaged", int(own["start"][0]), str(error))
                continue
            for time in (time for channel, time in corrupt if channel == name):
                detail = "A miniSEED record fails its own check."
                self._remark(record, pieces[files == file], SET_ASIDE, "damaged", time, detail)
            parts = [part for run in found if run.channel == name and (part := _within(run, span))]
            if raw and are_corrected(parts, raw):
                own = pieces[files == file]
                detail = "Its samples span under half a count. Open it apart, with input_units."
                self._remark(record, own, SET_ASIDE, "corrected already", parts[0].start, detail)
            else:
                runs += parts
        return runs

    def _channel(self, record: int, pieces: np.ndarray) -> np.ndarray:
        plan, options = self.plan, self.plan.options
        origin = int(plan.records["origin_time"][record].astype(np.int64))
        low = origin + round((plan.first / plan.rate - self._extra) * SECOND)
        high = origin + round(((plan.first + plan.count) / plan.rate + self._extra) * SECOND)

        def notify(action: str, cause: str, time: int, detail: str) -> None:
            self._remark(record, pieces, action, cause, time, detail)

        # A neighbouring file that only fills the margin may lie in another epoch.
        main = pieces[(pieces["end"] - pieces["start"]).argmax()]
        response = plan.responses[main["response"]] if main["response"] >= 0 else None
        alike = np.array([_same_setting(plan, main, piece) for piece in pieces])
        for piece in pieces[~alike & (pieces["end"] > pieces["start"])]:
            detail = "The epoch changes within the record."
            notify(SET_ASIDE, "conflicting epochs", int(piece["start"]), detail)
        row = np.full(plan.count, np.nan)
        raw = response if main["described"] and options.screen else None
        runs = self._runs(record, pieces[alike], (low, high), raw)
        for run in clean_runs(runs, notify, options.screen):
            # In samples of the result, from its first: where the run starts, and its step.
            start = (run.start - origin) / SECOND * plan.rate - plan.first
            step = run.rate / plan.rate
            slack = 0.5 * min(1, 1 / step) - 1e-6
            first = max(0, int(np.ceil(start - slack)))
            last = run.samples.size - 1 + (0 if run.drift is None else run.drift[-1])
            stop = min(plan.count, int(np.floor(start + last / step + slack)) + 1)
            if first >= stop:
                continue
            if raw and not fits_response(run, raw, notify):
                continue
            samples = run.samples
            if response and options.output:
                order = ORDERS[options.output]
                if _already(plan, main, order):
                    samples = samples / response.gain[0].real
                else:
                    samples = correct(samples, run.rate, response, order, options.pre_filter)
            if run.drift is None:
                row[first:stop] = resample(samples, (first - start) * step, step, stop - first)
            else:
                own = np.arange(samples.size)
                indices = np.interp((np.arange(first, stop) - start) * step, own + run.drift, own)
                row[first:stop] = resample_at(samples, indices, step)
        return row


def _within(run: Run, span: tuple[int, int]) -> Run | None:
    low, high = ((time - run.start) / SECOND * run.rate for time in span)
    first, stop = max(0, int(np.ceil(low))), int(np.floor(high)) + 1
    return run.part(first, stop) if first < min(stop, run.samples.size) else None


def _same_setting(plan: Plan, first: np.void, second: np.void) -> bool:
    if (first["azimuth"], first["dip"]) != (second["azimuth"], second["dip"]):
        return False
    if first["response"] == second["response"]:
        return True
    one, other = (plan.responses[piece["response"]] for piece in (first, second))
    return one.agrees_with(other, plan.rate)


def _already(plan: Plan, piece: np.void, order: int) -> bool:
    """Whether the file holds the wanted quantity, and needs at most a change of units."""
    header = plan.index.extents["header"][piece["extent"]]
    corrected = plan.options.input_units or plan.index.headers["units"][header]
    same = plan.responses[piece["response"]].order == order
    return bool(corrected and same and not plan.options.pre_filter)


@lru_cache(maxsize=1024)
def _to_zne(angles: tuple[tuple[float, float], ...]) -> np.ndarray:
    """(3, channel): the weights that give up, north and east; zeros where they cannot."""
    azimuth, dip = np.radians(angles).T
    axes = np.column_stack(
        [-np.sin(dip), np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth)]
    )
    weights = np.zeros((3, len(angles)))
    vertical = np.abs(axes[:, 0]) > 1 - 1e-9
    # If the horizontals cannot be told apart, the vertical is still good.
    for rows in (np.ones(len(angles), bool), vertical):
        if 0 < rows.sum() <= 3 and np.linalg.svd(axes[rows])[1].min() > _LEAST_INDEPENDENCE:
            weights[:, rows] = np.linalg.pinv(axes[rows])
            break
    weights[np.abs(weights @ axes - np.eye(3)).max(axis=1) > 1e-3] = 0
    return np.where(np.abs(weights) < 1e-7, 0, weights).round(12)


def read_block(plan: Plan, records: Sequence[int], components: Sequence[int]) -> np.ndarray:
    """(record, component, time), with one warning for each cause of lost or spoilt samples."""
    reader = RecordReader(plan)
    block = np.empty((len(records), len(components), plan.count), np.float32)
    for record, out in zip(records, block, strict=True):
        reader.read(record, components, out)
    grave = (r for r in reader.remarks if r.action == SET_ASIDE or r.cause == TAPERED)
    if new := [remark for remark in grave if remark.cause not in plan.warned]:
        plan.warned.update(remark.cause for remark in new)
        causes = summary(Counter((r.action, r.cause) for r in new), stations_of(new))
        lost = "Some samples are NaN. " * any(remark.action == SET_ASIDE for remark in new)
        warnings.warn(
            f"{lost}{causes} Archive.report() lists these, and any others.",
            ArchiveWarning,
            stacklevel=2,
        )
    return block
