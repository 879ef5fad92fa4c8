"""Spatial mixed models with a Matérn field on a mesh, fitted by the Laplace approximation."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
