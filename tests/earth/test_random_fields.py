import numpy as np
import pytest
import xarray as xr
from scipy.optimize import brentq
from scipy.special import gamma, kv

from seisnb.earth import random_field

KINDS = [("exponential", None), ("gaussian", None), ("von_karman", 0.3), ("von_karman", 1.0)]


def grid(spacing=1.0, **counts):
    return xr.Dataset(coords={dim: spacing * np.arange(n) for dim, n in counts.items()})


def chunked(plain, **chunks):
    return plain.assign(vp=(tuple(plain.dims), np.zeros(list(plain.sizes.values())))).chunk(chunks)


def correlation(r, kind, hurst):
    if kind == "von_karman":
        return 2 ** (1 - hurst) / gamma(hurst) * r**hurst * kv(hurst, r)
    return np.exp(-r) if kind == "exponential" else np.exp(-(r**2))


def measured_length(values, axis, lag, kind, hurst):
    """The length that explains the mean squared difference between nodes ``lag`` apart."""
    values = np.moveaxis(values, axis, 0)
    found = 1 - np.mean((values[lag:] - values[:-lag]) ** 2) / (2 * np.mean(values**2))
    return lag / brentq(lambda r: correlation(r, kind, hurst) - found, 1e-3, 20)


@pytest.mark.parametrize(("kind", "hurst"), KINDS)
@pytest.mark.parametrize(
    ("counts", "lengths"),
    [
        ({"x": 400_000}, {"x": 20}),
        ({"x": 3000, "z": 1000}, {"x": 12, "z": 3}),
        ({"x": 200, "y": 200, "z": 120}, {"x": 4, "y": 4, "z": 1}),
    ],
)
def test_rms_and_lengths_are_those_requested(kind, hurst, counts, lengths):
    field = random_field(
        grid(0.1, **counts),
        rms=0.05,
        correlation_length=0.1 * lengths["x"],
        vertical_length=0.1 * lengths.get("z", 1),
        kind=kind,
        hurst=hurst,
        seed=1,
    )
    values = field.values.astype(float)
    errors = [np.sqrt(np.mean(values**2)) / 0.05 - 1]
    for axis, cells in enumerate(lengths.values()):
        for lag in (max(cells // 3, 1), cells):
            errors.append(measured_length(values, axis, lag, kind, hurst) / cells - 1)
    print(f"rms {errors[0]:.1%}, lengths {max(map(abs, errors[1:])):.1%}")
    assert max(map(abs, errors)) < 0.05


def test_correlation_is_isotropic_and_values_are_normal():
    values = random_field(grid(x=1500, z=1500), rms=1, correlation_length=5, seed=2).values
    # A product of exponentials along the axes would give exp(-7/5).
    assert np.mean(values[3:, 4:] * values[:-3, :-4]) == pytest.approx(np.exp(-1), abs=0.015)
    assert abs(values.mean()) < 0.03
    assert np.mean(abs(values) > 1.96) == pytest.approx(0.05, abs=0.004)


@pytest.mark.parametrize(("kind", "hurst"), KINDS[:3])
@pytest.mark.parametrize(
    ("counts", "chunks"),
    [
        ({"x": 90, "z": 40}, {"x": 7, "z": 11}),
        ({"x": 30, "y": 25, "z": 20}, {"x": 29, "y": 4}),
    ],
)
def test_chunks_change_no_bit(kind, hurst, counts, chunks):
    options = {"rms": 1, "correlation_length": 1.3, "kind": kind, "hurst": hurst, "seed": 3}
    whole = grid(0.1, **counts)
    lazy = random_field(chunked(whole, **chunks), **options)
    assert lazy.chunksizes["x"][0] == chunks["x"]
    np.testing.assert_array_equal(lazy, random_field(whole, **options))


def test_a_larger_grid_holds_the_same_field():
    options = {"rms": 1, "correlation_length": 2, "seed": 4}
    large = grid(0.25, x=200, z=90)
    large = large.assign_coords(x=large.x - 20)
    part = {"x": slice(33, 150), "z": slice(5, 40)}
    np.testing.assert_array_equal(
        random_field(large, **options).isel(part), random_field(large.isel(part), **options)
    )


def test_a_finer_grid_adds_detail_and_another_seed_is_unrelated():
    options = {"rms": 1, "correlation_length": 20}
    coarse = random_field(grid(x=1000, z=500), seed=5, **options)
    fine = random_field(grid(0.5, x=2000, z=1000), seed=5, **options)
    other = random_field(grid(x=1000, z=500), seed=6, **options)
    assert xr.corr(coarse, fine) > 0.94
    assert abs(xr.corr(coarse, other)) < 0.1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "karman"}, "exponential, gaussian, von_karman"),
        ({"kind": "von_karman"}, "needs hurst"),
        ({"kind": "von_karman", "hurst": 0}, "above 0"),
        ({"correlation_length": (4, 1)}, "one positive length"),
        ({"vertical_length": 0}, "vertical_length"),
        ({"seed": None}, "whole number"),
        ({"rms": -1}, "0 or more"),
    ],
)
def test_bad_descriptions_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        random_field(grid(x=9), **{"rms": 1, "correlation_length": 1, "seed": 0, **change})
