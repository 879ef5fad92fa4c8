"""The code behind the book: models, data, plots and publishing."""

import sys

from helpers.errors import InputError
from helpers.moved import OldNames

__version__ = "0.2.0"
__all__ = ["InputError", "__version__"]

sys.meta_path.append(OldNames())
