import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seisnb as sn
from seisnb.data.archive.files import bhrc

G_OVER_10 = 0.980665
quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
series = st.lists(st.integers(-999_999, 999_999), min_size=1, max_size=60)


def field(millionths):
    return f"{'-' * int(millionths < 0)}.{abs(millionths):06d}E+00".rjust(13)


def v1(components, azimuth=352):
    """A synthetic file in the network's layout; samples are in millionths of g/10."""
    lines = []
    for number, (letter, samples) in enumerate(components.items(), 1):
        lines += [
            "* VOL1DS FILE:  1234/01",
            "Inst Type = SSA-2",
            "Origin Time : 2010/12/20   18:41:59",
            *("", letter, "", f"COMP {letter}{number}"),
            f"Village Station   28.650 N 59.020 E   Altitude  620m   Azimuth L {azimuth}   "
            f"T {(azimuth + 90) % 360}",
            "Epicenter 28.330 N 59.190 E   FD 13 Km mb      Ms      Mw6.5   M        ML",
            "INSTR PERIOD =  .019 SEC   DAMPING =  .640",
            f"NO. OF POINTS = {len(samples):6d}      DURATION = {len(samples) / 200:7.3f}",
            "UNITS ARE SECONDS AND G/10",
            "",
            *["    0" * 14] * 7,
            field(0) * 6,
            "  .200000E+03" + field(0) * 5,
            *[field(0) * 6] * 5,
            *("".join(map(field, samples[i : i + 10])) for i in range(0, len(samples), 10)),
            "/&",
        ]
    return "\n".join(lines) + "\n"


@quick
@given(
    series,
    st.sampled_from(["\n", "\r\n", "\r", "  \r\n", "\r\n\r\n"]),
    st.sampled_from(["ascii", "utf-8-sig", "utf-16", "cp1256"]),
)
def test_samples_survive_any_line_ending_and_encoding(samples, newline, encoding):
    content = v1({"V": samples}).replace("\n", newline).encode(encoding)
    assert bhrc.is_v1(content)
    ((run, header),), faults = bhrc.read(content)
    assert run.samples == pytest.approx(np.array(samples) * 1e-6 * G_OVER_10)
    assert (run.rate, header.latitude, header.magnitude, faults) == (200, 28.65, 6.5, [])


@quick
@given(series, st.data())
def test_a_file_cut_anywhere_gives_a_true_prefix_or_an_error(samples, data):
    text = v1({"L": samples})
    try:
        ((run, _),), faults = bhrc.read(text[: data.draw(st.integers(0, len(text)))].encode())
    except ValueError:
        return
    assert run.samples == pytest.approx(np.array(samples[: run.samples.size]) * 1e-6 * G_OVER_10)
    assert bool(faults) == (run.samples.size < len(samples))


@quick
@given(series, st.binary(max_size=30), st.data())
def test_damage_never_shifts_samples_silently(samples, junk, data):
    content = v1({"L": samples}).encode()
    at = data.draw(st.integers(0, len(content)))
    try:
        components, faults = bhrc.read(content[:at] + junk + content[at + len(junk) :])
    except ValueError:
        return
    assert faults or components[0][0].samples.size == len(samples)


def test_components_are_turned_to_north_and_east(tmp_path):
    north = (1e5 * np.sin(np.arange(400) * 0.37)).round()
    along, across = (np.round(north * np.cos(np.radians(a))).astype(int) for a in (40, 130))
    (tmp_path / "a.V1").write_text(v1({"L": along, "V": north.astype(int), "T": across}, 40))
    waves = sn.open_waveforms(tmp_path, output="acceleration")[0]
    expected = np.array([north, north, 0 * north]) * 1e-6 * G_OVER_10
    assert waves.values == pytest.approx(expected, abs=2e-6)
    assert (waves["station"].item(), waves["event_depth"].item()) == ("I1.1234", 13)


def test_an_oversized_file_is_refused(monkeypatch):
    monkeypatch.setattr(bhrc, "MAX_BYTES", 100)
    with pytest.raises(ValueError, match="at most 100"):
        bhrc.read(v1({"V": [1]}).encode())
