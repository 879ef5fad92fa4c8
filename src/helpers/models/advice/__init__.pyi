from .assessment import Assessment
from .draws import Uncertainty
from .projection import Projection, Rule
from .studies import hindcast, sources_of_uncertainty

__all__ = ["Assessment", "Projection", "Rule", "Uncertainty", "hindcast", "sources_of_uncertainty"]
