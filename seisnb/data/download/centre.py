"""The station and waveform services of an FDSN data centre.

ObsPy's client hides Retry-After. Its MassDownloader never tries again, only logs a refusal, loses
the 50 channels of a bulk request with it, and takes any file that exists for a whole one.
"""

import io
from collections.abc import Callable, Sequence
from typing import Any

import obspy
from obspy.clients.fdsn import Client
from obspy.clients.fdsn.client import build_url
from obspy.clients.fdsn.header import URL_MAPPINGS

from seisnb.data.download import web

Span = tuple[obspy.UTCDateTime, obspy.UTCDateTime]

_TIMEOUT = 120  # s


class Centre:
    """``service`` is a name that ObsPy knows, or an address."""

    def __init__(self, service: str) -> None:
        self.name = service
        renamed = service.upper() == "IRIS" and "EARTHSCOPE" in URL_MAPPINGS
        self._client = Client("EARTHSCOPE" if renamed else service, _discover_services=False)

    def stations(self, span: Span, **query: Any) -> obspy.Inventory:
        query |= {"level": "response"}
        found = self._ask("station", span, query, obspy.read_inventory, "StationXML")
        return found or obspy.Inventory()

    def waveforms(self, span: Span, channels: Sequence[str]) -> obspy.Stream:
        """What the centre holds of these channels, which are those of one sensor."""
        network, station, location, _ = channels[0].split(".")
        query = {"network": network, "station": station, "location": location or "--"}
        query["channel"] = ",".join(name.rpartition(".")[2] for name in channels)
        found = self._ask("dataselect", span, query, obspy.read, "MSEED") or []
        return obspy.Stream([trace for trace in found if trace.id in channels]).trim(*span)

    def _ask(
        self, service: str, span: Span, query: dict[str, Any], read: Callable[..., Any], kind: str
    ) -> Any:
        url = build_url(
            self._client.base_url, service, 1, "query", subpath=self._client.url_subpath
        )
        times = {"starttime": span[0].isoformat(), "endtime": span[1].isoformat()}
        body = web.get(url, query | times, timeout=_TIMEOUT)
        if body is None:
            return None
        if not body.strip():
            raise web.RefusedError("an empty reply")
        if web.is_web_page(body):
            raise web.RefusedError("a web page in place of data, as from a proxy or a login")
        try:
            return read(io.BytesIO(body), format=kind.upper())
        except Exception as error:  # ObsPy's readers raise anything
            raise web.RefusedError(f"a reply that is not whole {kind}") from error
