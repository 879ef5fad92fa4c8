"""A predator that feels its prey after a delay: theory, paths and a fit to the predator alone."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
