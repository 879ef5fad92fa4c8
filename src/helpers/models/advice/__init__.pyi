from .assessment import Assessment
from .draws import Method, Uncertainty
from .past import hindcast
from .projection import Projection, Rule
from .studies import sources_of_uncertainty

__all__ = [
    "Assessment",
    "Method",
    "Projection",
    "Rule",
    "Uncertainty",
    "hindcast",
    "sources_of_uncertainty",
]
