"""Modules that released notebooks import by a name that they no longer have.

A copy of the book made with ``barents copy`` keeps running through this table.
"""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "helpers.data.fjord_survey": "helpers.data.simulate.fjords",
    "helpers.data.spatial_setup": "helpers.chapters.spatial_models.setup",
    "helpers.models.delay_series": "helpers.models.delay.series",
    "helpers.models.gompertz_series": "helpers.models.gompertz.series",
    "helpers.plots.advice": "helpers.chapters.catch_advice.figures",
    "helpers.plots.bifrost": "helpers.chapters.bifrost_consumption.figures",
    "helpers.plots.delay_fit": "helpers.chapters.delay_fit.figures",
    "helpers.plots.delay_stability": "helpers.chapters.delay_stability.figures",
    "helpers.plots.ecosystem": "helpers.chapters.ecosystem.figures",
    "helpers.plots.evacuation": "helpers.chapters.empirical_consumption.figures",
    "helpers.plots.fjords_consumption": "helpers.chapters.fjord_consumption.figures",
    "helpers.plots.fjords_diet": "helpers.chapters.fjord_diet.figures",
    "helpers.plots.fjords_maps": "helpers.chapters.fjord_diet.maps",
    "helpers.plots.fjords_text": "helpers.chapters.fjord_diet.fits",
    "helpers.plots.gompertz": "helpers.chapters.gompertz_threshold.figures",
    "helpers.plots.response": "helpers.chapters.functional_response.figures",
    "helpers.plots.scorecard": "helpers.chapters.reproduction.figures",
    "helpers.plots.spatial": "helpers.chapters.spatial_models.figures",
    "helpers.plots.temperature": "helpers.chapters.temperature_attack_rate.figures",
    "helpers.publishing.phrases": "helpers.words",
}


class OldNames(MetaPathFinder, Loader):
    """Answer an import of an old name with the module itself."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
