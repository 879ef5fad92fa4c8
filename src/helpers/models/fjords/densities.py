"""Joint draws of density and stomach content over the grid, with prey feeding the other models."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.models.fjords.components import Component
from helpers.models.fjords.joint import Catches, Draws
from helpers.models.fjords.survey import Survey

PIECE = 500_000  # draws × cells held at once
FEWEST_CELLS = 500  # each piece draws the whole field again, so tiny pieces would be slow


def pieces(cells: pd.DataFrame, draws: int) -> Iterator[pd.DataFrame]:
    """The cells, few enough at a time to bound the memory."""
    size = max(FEWEST_CELLS, PIECE // draws)
    return (cells.iloc[start : start + size] for start in range(0, len(cells), size))


def seasons_of(survey: Survey, stratum: str) -> list[str]:
    """The seasons in which an area was surveyed in a period."""
    return sorted(set(survey.hauls.season[survey.hauls.stratum == stratum]))


@dataclass(frozen=True)
class Cells:
    """Draws × cells: densities in kg/nmi, and prey per stomach (g) at the reference length."""

    prey: Array
    predator: Array
    stomach_g: Array


class Chain:
    """The prey's model, feeding the models of a predator's density and of its stomachs."""

    def __init__(
        self,
        prey: Component,
        predator: Component,
        stomachs: Component | None,
        draws: int,
        rng: np.random.Generator,
    ) -> None:
        self.prey, self.predator = Draws(prey, draws, rng), Draws(predator, draws, rng)
        self._prey_catches = Catches(prey, rng)
        self._gathering = self.predator.factor("log_prey", self._prey_catches.steps)
        self.stomachs = None if stomachs is None else Draws(stomachs, draws, rng)
        if self.stomachs is not None:
            self._neighbours = Catches(predator, rng, per_fish=True)
            self._feeding = self.stomachs.factor("log_prey", self._prey_catches.steps)
            self._crowding = self.stomachs.factor("log_predator", self._neighbours.steps)

    def at(self, cells: pd.DataFrame, seasons: list[str]) -> Cells:
        """The draws in some cells of one stratum."""
        prey = self.prey.mean(cells, seasons)
        gathering = self._prey_catches.average(self._gathering, prey)
        predator = self.predator.mean(cells, seasons) * gathering
        if self.stomachs is None:
            return Cells(prey, predator, np.full_like(prey, np.nan))
        # Predators gather where prey is dense, so the average predator sees more than the average.
        feeding = self._prey_catches.average(self._gathering * self._feeding, prey) / gathering
        crowding = self._neighbours.average(self._crowding, predator)
        return Cells(prey, predator, self.stomachs.mean(cells, seasons) * feeding * crowding)


def density_maps(
    survey: Survey,
    prey: Component,
    predator: Component,
    all_predators: Component | None,
    rng: np.random.Generator,
    draws: int = 200,
) -> pd.DataFrame:
    """``survey.cells`` with the median draw of each mean density, in kg/nmi.

    The chosen predator has NaN in excluded cells.
    """
    one = Chain(prey, predator, None, draws, rng)
    every = all_predators and Chain(prey, all_predators, None, draws, rng)
    maps = []
    for stratum, cells in survey.cells.groupby("stratum"):
        seasons = seasons_of(survey, str(stratum))
        for piece in pieces(cells, draws):
            drawn = one.at(piece, seasons)
            layers = {
                "prey": np.median(drawn.prey, axis=0),
                "predator": np.where(piece.excluded, np.nan, np.median(drawn.predator, axis=0)),
            }
            if every:
                layers["all_predators"] = np.median(every.at(piece, seasons).predator, axis=0)
            maps.append(piece.assign(**layers))
    return pd.concat(maps).sort_index()
