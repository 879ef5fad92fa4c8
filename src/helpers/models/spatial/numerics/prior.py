"""The prior precision P of the latent effects: the fields, random intercepts and smooths.

P has a block for each, which is the Kronecker product of a precision in time and one in space over
a variance. The parameters are one *amplitude* for each block, and then those of the precisions.

A block's standard deviation is about ``scale * sinh(amplitude)``. That is logarithmic for large
values, but passes through zero, so a variance that collapses is an ordinary optimum.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from helpers.inference.arrays import Array
from helpers.models.spatial.geometry.mesh import Mesh
from helpers.models.spatial.numerics.ordering import Index, dissection
from helpers.models.spatial.numerics.precisions import Identity, Matern, Series
from helpers.models.spatial.terms.fields import Fields

_FLOOR = 1e-4  # the smallest standard deviation, relative to the block's scale
_RHO = math.atanh(0.999)
_STRETCH = math.log(20)

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Block:
    """Latent effects that share a variance. ``scale`` is a modest standard deviation for them.

    ``in_time`` and ``in_space`` are the places of each precision's parameters.
    """

    name: str
    scale: float
    time: Identity | Series
    space: Identity | Matern
    in_time: list[int]
    in_space: list[int]


class Prior:
    """``sizes`` and ``scales`` describe the blocks of one part, and each of ``parts`` has them."""

    def __init__(
        self, sizes: dict[str, int], scales: Array, fields: Fields, parts: tuple[str, ...]
    ) -> None:
        self.fields, self.parts = fields, len(parts)
        self.matern = Matern(fields.mesh, fields.anisotropy) if fields.mesh else None
        spread = {"field": "sigma_field", "yearly": "sigma_yearly"}
        self.names = [part + spread.get(name, f"sd {name}") for part in parts for name in sizes]
        self.bounds = [(1.2, -9.0, 9.0)] * len(self.names)  # the start, the least and the most
        self.blocks = [
            self._block(part, name, size, scale)
            for part in parts
            for (name, size), scale in zip(sizes.items(), scales, strict=True)
        ]
        self.count = len(self.names)
        self.sizes = np.tile(np.array(list(sizes.values()), dtype=np.int64), len(parts))
        self.size = int(self.sizes.sum())
        self.firsts = np.cumsum(self.sizes) - self.sizes
        # users[k, b] is true if parameter k shapes block b.
        self.users = np.eye(self.count, len(self.blocks), dtype=bool)
        entries = [np.zeros((2, 0), dtype=np.int64)]
        for place, (block, first) in enumerate(zip(self.blocks, self.firsts, strict=True)):
            self.users[block.in_time + block.in_space, place] = True
            time, space = (np.stack([s.rows, s.columns]) for s in (block.time, block.space))
            both = first + block.space.size * time[:, :, None] + space[:, None, :]
            entries.append(both.reshape(2, -1))
        self.rows, self.columns = np.hstack(entries)
        self._cuts = np.cumsum([part.shape[1] for part in entries])

    def _parameter(self, name: str, bounds: tuple[float, float, float]) -> int:
        if name not in self.names:
            self.names.append(name)
            self.bounds.append(bounds)
        return self.names.index(name)

    def _block(self, part: str, name: str, size: int, scale: float) -> Block:
        fields = self.fields
        if not (self.matern and fields.mesh and name in fields.blocks):
            return Block(part + name, scale, Identity(1), Identity(size), [], [])
        own = "range_km" if name == "field" or fields.share_range else "range_yearly_km"
        in_space, in_time = [self._parameter(part + own, _range_bounds(fields.mesh))], []
        for other in ("range_ratio", "angle_degrees") if fields.anisotropy else ():
            in_space.append(self._parameter(other, (0.0, -_STRETCH, _STRETCH)))
        time: Identity | Series = Identity(size // self.matern.size)
        if name == "yearly" and fields.yearly != "iid":
            time = Series(fields.years)
            if fields.yearly == "ar1":
                start = 0.0 if 1 in time.gaps else 0.5  # at 0, longer gaps give ρ no slope
                in_time = [self._parameter(part + "rho", (start, -_RHO, _RHO))]
        return Block(part + name, scale, time, self.matern, in_time, in_space)

    def _deviations(self, parameters: Array) -> Array:
        """Each block's standard deviation. For a field, it is about that at a vertex."""
        amplitudes = np.sinh(parameters[: len(self.blocks)])
        return np.array([block.scale for block in self.blocks]) * np.hypot(amplitudes, _FLOOR)

    def natural(self, parameters: Array) -> Array:
        """The values of ``names``. A field's σ is that of the Matérn field that it approximates."""
        values = np.exp(parameters)
        values[: len(self.blocks)] = self._deviations(parameters)
        for place, block in enumerate(self.blocks):
            values[block.in_time] = np.tanh(parameters[block.in_time])
            if self.matern and block.in_space:
                values[place] *= math.sqrt(
                    1 + self.matern.coarseness(parameters[block.in_space[0]])
                )
            if stretch := block.in_space[1:]:
                a, b = parameters[stretch]
                values[stretch] = math.exp(math.hypot(a, b)), math.degrees(math.atan2(b, a)) / 2
        return values

    def idle(self, collapsed: Mask) -> Mask:
        """The parameters that shape only blocks that have collapsed."""
        return ~(self.users @ ~collapsed)

    def at(self, parameters: Array) -> tuple[Array, float, Callable[[Array], Array]]:
        """P's entries, ln det P, and a function for the gradient.

        Given weights g, it returns that of Σ g·P − ln det(P)/2, with the sum over P's entries.
        """
        precisions = self._deviations(parameters) ** -2.0
        amplitudes = parameters[: len(self.blocks)]
        slopes = -np.sinh(2 * amplitudes) / (np.sinh(amplitudes) ** 2 + _FLOOR**2)
        factors = [
            (block.time.at(parameters[block.in_time]), block.space.at(parameters[block.in_space]))
            for block in self.blocks
        ]
        entries, log_determinant = [np.zeros(0)], float(self.sizes @ np.log(precisions))
        for block, precision, (time, space) in zip(self.blocks, precisions, factors, strict=True):
            entries.append(np.outer(precision * time.values, space.values).ravel())
            log_determinant += block.space.size * time.log_determinant
            log_determinant += block.time.size * space.log_determinant

        def gradient(weights: Array) -> Array:
            result = np.zeros(self.count)
            for place, (block, (time, space)) in enumerate(zip(self.blocks, factors, strict=True)):
                table = weights[self._cuts[place] : self._cuts[place + 1]]
                table = table.reshape(time.values.size, -1)
                by_time = precisions[place] * (table @ space.values)
                by_space = precisions[place] * (time.values @ table)
                result[place] = slopes[place] * (by_time @ time.values - self.sizes[place] / 2)
                result[block.in_time] += (
                    time.slopes @ by_time - block.space.size * time.log_determinant_slopes / 2
                )
                result[block.in_space] += (
                    space.slopes @ by_space - block.time.size * space.log_determinant_slopes / 2
                )
            return result

        return np.concatenate(entries), log_determinant, gradient

    def block_sums(self, values: Array) -> Array:
        """The sum of values on P's entries, for each block."""
        return np.add.reduceat(values, self._cuts[:-1]) if self.blocks else np.zeros(0)

    def yearly_links(self) -> sparse.coo_array:
        """Pairs that a prediction may join and no row need: a triangle in two of the fields."""
        shape = self.size, self.size
        if not self.matern or self.fields.yearly == "off":
            return sparse.coo_array(shape)
        rows, columns = self.matern.neighbours.tocoo().coords
        later = self.matern.size * np.arange(1, self.fields.years.size + 1)[:, None] + columns
        firsts = self.firsts[:: len(self.blocks) // self.parts, None, None]
        ends = np.broadcast_arrays(firsts + rows, firsts + later)
        return sparse.coo_array((np.ones(ends[0].size), [end.ravel() for end in ends]), shape)

    def yearly_order(self) -> Index:
        """An order of elimination for the fields: the yearly ones, and then the lasting one."""
        assert self.matern and self.fields.mesh
        (x, y), graph = self.fields.mesh.vertices.T, self.matern.graph
        size, years, time = self.matern.size, self.fields.years.size, self.blocks[1].time
        # Rounding keeps the order, and so the draws, the same on every processor.
        places = np.stack([x, y, x + y, x - y]).round(6)
        lasting = dissection(graph, places, 24)
        if isinstance(time, Series):
            links = sparse.coo_array((np.ones(time.rows.size), (time.rows, time.columns)))
            places = np.vstack([np.tile(places, years), np.repeat(np.arange(years), size)])
            yearly = dissection(sparse.kron(links, graph, "csr"), places, 64)
        else:
            yearly = (size * np.arange(years)[:, None] + lasting).ravel()
        firsts = self.firsts[:: len(self.blocks) // self.parts]
        return (np.append(size + yearly, lasting)[:, None] + firsts).ravel()


def _range_bounds(mesh: Mesh) -> tuple[float, float, float]:
    """The log of a first range, of the shortest that the mesh can show and of the longest."""
    pieces = pd.DataFrame(mesh.vertices).groupby(mesh.pieces)
    width = float(np.linalg.norm(pieces.max() - pieces.min(), axis=1).max())
    spacing = mesh.spacing_km
    return math.log(spacing * width) / 2, math.log(spacing / 10), math.log(5 * width)
