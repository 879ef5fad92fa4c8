"""Stomach surveys in their own formats: NMD Biotic XML, and the export of the ICES database.

``files`` finds them, ``biotic`` and ``ices`` read them, and ``sizes`` catches a wrong unit.
"""

from helpers.data.surveys.reading import read_survey
from helpers.data.surveys.survey import Survey

__all__ = ["Survey", "read_survey"]
