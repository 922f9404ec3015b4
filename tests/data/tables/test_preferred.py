"""A bulletin gives its preferred origin, magnitude and picks, and the event's own name."""

import obspy
import pandas as pd
import pytest
from obspy.core import event as q

import seisnb as sn

ZERO = obspy.UTCDateTime(2021, 5, 4)


def pick(station, phase, delay, mode="manual", **more):
    stream = q.WaveformStreamID("XX", station, "", "HHZ")
    return q.Pick(
        time=ZERO + delay, phase_hint=phase, waveform_id=stream, evaluation_mode=mode, **more
    )


def origin(latitude=40, picks=(), **more):
    arrivals = [q.Arrival(pick_id=p.resource_id, phase=p.phase_hint) for p in picks]
    return q.Origin(time=ZERO, latitude=latitude, longitude=20, arrivals=arrivals, **more)


def saved(tmp_path, *events, form="QUAKEML"):
    obspy.Catalog(list(events)).write(str(tmp_path / "bulletin"), form)
    return tmp_path / "bulletin"


def listed(picks):
    return list(zip(picks["station"], picks["phase"], picks["time"].dt.second, strict=True))


def test_superseded_rejected_and_automatic_picks_give_way(tmp_path):
    old = [pick("A", "P", 8, "automatic"), pick("B", "P", 9, "automatic")]
    new = [pick("A", "Pg", 10), pick("C", "P", 12, "automatic"), pick("C", "P", 13)]
    loose = [
        pick("A", "P", 7, "automatic"),
        pick("A", "S", 17, "automatic"),
        pick("D", "P", 20, evaluation_status="rejected"),
    ]
    origins = [origin(41, old), origin(40, new)]
    event = q.Event(
        picks=old + new + loose, origins=origins, preferred_origin_id=origins[1].resource_id
    )
    path = saved(tmp_path, event)
    assert listed(sn.read_picks(path)) == [("XX.A", "Pg", 10), ("XX.C", "P", 13), ("XX.A", "S", 17)]
    assert sn.read_events(path)["latitude"].tolist() == [40]


def test_a_preferred_origin_without_arrivals_supersedes_nothing():
    picks = [pick("A", "P", 8)]
    origins = [origin(41, picks), origin(40)]
    event = q.Event(picks=picks, origins=origins, preferred_origin_id=origins[1].resource_id)
    assert listed(sn.read_picks(event)) == [("XX.A", "P", 8)]


def test_without_a_preference_the_reviewed_origin_and_its_magnitude_count():
    origins = [
        origin(41, evaluation_mode="automatic"),
        origin(40, evaluation_mode="manual"),
        origin(42, evaluation_mode="manual", evaluation_status="rejected"),
    ]
    sizes = [q.Magnitude(mag=3 + k, origin_id=o.resource_id) for k, o in enumerate(origins)]
    with pytest.warns(UserWarning, match="No origin is preferred"):
        events = sn.read_events(q.Event(origins=origins, magnitudes=sizes))
    assert events[["latitude", "magnitude"]].values.tolist() == [[40, 4]]


def test_a_deleted_event_is_named_and_left_out():
    gone = q.Event(resource_id="smi:x/gone", origins=[origin()], event_type="not existing")
    with pytest.warns(UserWarning, match="deleted.*gone"):
        assert sn.read_events(obspy.Catalog([gone])).empty


@pytest.mark.parametrize(
    ("identifier", "name"),
    [
        ("quakeml:a.gov/fdsnws/event/1/query?eventid=us7000abcd&format=quakeml", "us7000abcd"),
        ("quakeml:a.gov/fdsnws/event/1/query?format=xml&eventId=8863681&x=1", "8863681"),
        ("quakeml:a.gov/earthquakes/feed/v1.0/detail/nc73225421.quakeml", "nc73225421"),
        ("smi:ISC/evid=610093212", "610093212"),
        ("smi:org.gfz-potsdam.de/geofon/gfz2019lmno", "gfz2019lmno"),
        ("quakeml:eu.emsc/event/20010623_0000004", "20010623_0000004"),
        ("smi:local/ndk/C200604092050A/event", "C200604092050A"),
        ("smi:a.edu/momenttensor/gcmtid/C201103110546A#event", "C201103110546A"),
    ],
)
def test_events_are_named_as_their_agency_names_them(identifier, name):
    assert sn.read_events(q.Event(resource_id=identifier, origins=[origin()])).index[0] == name


def test_different_events_never_share_a_name():
    events = [q.Event(resource_id=f"smi:x/{y}/1", picks=[pick("A", "P", 8)]) for y in (2020, 2021)]
    assert sn.read_picks(obspy.Catalog(events))["event"].tolist() == ["2020-1", "2021-1"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_nordic_prefers_the_analysts_pick_even_without_trailing_spaces(tmp_path):
    picks = [pick("A", "P", 8, "automatic"), pick("A", "P", 10), pick("B", "SG", 15)]
    picks[2].extra = {"nordic_pick_weight": {"value": "3", "namespace": "urn:x"}}
    path = saved(tmp_path, q.Event(picks=picks, origins=[origin(depth=5e3)]), form="NORDIC")
    path.write_text("\n".join(line.rstrip() for line in path.read_text().splitlines()))
    found = sn.read_picks(path)
    assert listed(found) == [("A", "P", 10), ("B", "Sg", 15)]
    assert found["weight"].iloc[1] == 0.25


ISF_EVENT = """\
Event 61009321{n} Somewhere
   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist Qual   Author      OrigID
2021/05/0{n} 00:00:01.00               41.0000   20.0000                  33.0f                                      uk ONE       614000001{mark}
2021/05/0{n} 00:00:00.00               40.0000   20.0000                   8.1                                       uk ISC       614000002

Magnitude  Err Nsta Author      OrigID
mb     4.9          ONE       614000001
mb     4.2          ISC       614000002

Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp   Per Qual Magnitude    ArrID
A       0.22  67.0 PG       00:00:04.0                                   ___                        __            700000001
A       0.22  67.0 Pg       00:00:05.0                                   T__                        __            700000002
A       0.22  67.0 Sg       00:00:09.0                                   T__                        __            700000003

"""  # noqa: E501


def test_isf_has_long_identifiers_and_a_prime_origin_that_is_marked_or_last(tmp_path):
    events = ISF_EVENT.format(n=1, mark="") + ISF_EVENT.format(n=2, mark="\n (#PRIME)")
    (tmp_path / "isc").write_text(f"DATA_TYPE BULLETIN IMS1.0:short\nTitle\n{events}STOP\n")
    found = sn.read_events(tmp_path / "isc")
    assert found.index.tolist() == ["610093211", "610093212"]
    assert found.iloc[:, 1:].values.tolist() == [[40, 20, 8.1, 4.2], [41, 20, 33, 4.9]]
    assert listed(sn.read_picks(tmp_path / "isc")) == [("A", "Pg", 5), ("A", "Sg", 9)] * 2


CMTSOLUTION = """\
PDE 2021  5  4 23 59 50.50  40.0000   20.0000  22.4 0.0 6.3 SOMEWHERE
event name:     202105042359A
time shift:     12.0000
half duration:   3.0000
latitude:       40.2000
longitude:      20.3000
depth:          17.0000
Mrr:       1.258925e+25
Mtt:      -1.258925e+25
Mpp:       0
Mrt:       0
Mrp:       0
Mtp:       0
"""


@pytest.mark.filterwarnings("ignore:The hypocentre was taken")
@pytest.mark.parametrize("by_obspy", [False, True])
def test_a_moment_tensor_gives_the_hypocentre_and_keeps_the_centroid(by_obspy, tmp_path):
    path = tmp_path / "CMTSOLUTION"
    path.write_text(" " * by_obspy + CMTSOLUTION)
    events = sn.read_events(obspy.read_events(str(path)) if by_obspy else path)
    hypocentre = [pd.Timestamp("2021-05-04 23:59:50.5"), 40, 20, 22.4, 6.0]
    centroid = [pd.Timestamp("2021-05-05 00:00:02.5"), 40.2, 20.3, 17]
    assert events.loc["202105042359A"].tolist() == hypocentre + centroid
    back = sn.read_events(sn.data.write_table(events, tmp_path / "events.csv"))
    pd.testing.assert_frame_equal(back, events)
