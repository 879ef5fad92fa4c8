"""The Gompertz state-space model of a predator and its prey, with or without a threshold.

It follows Durant et al. (2022), Biology Letters 18: 20220309, but the regime is set by the
observed abundance. Given the parameters the model is then linear and Gaussian.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
