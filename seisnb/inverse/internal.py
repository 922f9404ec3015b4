"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.inverse.ellipses import check_confidence, outline
from seisnb.inverse.resampling import Resampler
from seisnb.inverse.samples import element_names, sample_table, sampled_variables, varying
