"""The distributions of the response."""

from helpers.models.spatial.families import delta, single
from helpers.models.spatial.families.base import Family

FAMILIES: dict[str, Family] = {
    "tweedie": single.Tweedie(),
    "binomial": single.Binomial(),
    "gaussian": single.Gaussian(),
    "poisson": single.Poisson(),
    "nbinom2": single.NegativeBinomial(),
    "gamma": single.Gamma(),
    "lognormal": single.Lognormal(),
    "delta_gamma": delta.Delta(single.Gamma()),
    "delta_lognormal": delta.Delta(single.Lognormal()),
    "delta_gamma_poisson_link": delta.PoissonLink(single.Gamma()),
}
