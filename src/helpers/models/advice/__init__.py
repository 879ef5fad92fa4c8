"""From the autumn survey to the largest catch that leaves enough capelin to spawn.

This is a teaching model, and gives no official advice.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
