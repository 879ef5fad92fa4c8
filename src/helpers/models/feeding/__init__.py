"""How many prey one predator eats in a feeding trial, where they may run out."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
