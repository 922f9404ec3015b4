import numpy as np
import pandas as pd
import pytest

import seisnb as sn


def spectra(status):
    """Q = 200 and kappa = 0.03 s, but the last station's spectrum is far too steep."""
    distance, f = (x.ravel() for x in np.meshgrid([20.0, 40, 70, 110, 160], np.arange(2.0, 21, 2)))
    last = distance == 160
    loss = np.pi * f * (0.03 + distance / 3.5 / 200 + 0.2 * last)
    table = {"event": "e", "station": distance.astype(str), "distance": distance, "frequency": f}
    table |= {"amplitude": np.exp(-loss) / distance, "status": np.where(last, status, "ok")}
    return pd.DataFrame(table)


def test_a_pooled_fit_leaves_out_what_is_in_doubt():
    with pytest.warns(UserWarning, match='160.0 are "unsure response"'):
        fit = sn.amplitudes.fit_q(spectra("unsure response"), spreading=1)
    assert 1 / fit["inverse_q"].values == pytest.approx(200)


@pytest.mark.parametrize(("doubt", "status"), [("in counts", "in counts"), ("unsure gain", "ok")])
def test_kappa_needs_the_shape_of_a_spectrum_and_not_its_size(doubt, status):
    kappa = sn.amplitudes.measure_kappa(spectra(doubt), band=(2, 20), inverse_q=1 / 200)
    assert kappa["status"].tolist() == [*["ok"] * 4, status]
    assert kappa["kappa"][:4].values == pytest.approx(0.03)
