"""An independence Metropolis sampler, and the evidence that comes with it.

The posterior is curved and has a long tail, which a random walk crosses slowly. A mixture that
covers all of it can jump anywhere in one step. Its proposals do not depend on the chain's state,
so they are evaluated in bulk, and their mean importance weight is the model's evidence.
"""

from typing import NamedTuple

import numpy as np

from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled
from helpers.models.gompertz.proposal import Indices
from helpers.models.gompertz.tuning import Swarm

BATCH = 8192


class Proposals(NamedTuple):
    """Points with their thresholds, and the log of posterior over proposal density."""

    points: Array
    choice: Indices
    log_weight: Array


def propose(swarm: Swarm, count: int) -> Proposals:
    """Draw from the swarm's mixture, and weigh each draw."""
    points, choice = swarm.mixture.draw(count, swarm.rng)
    prior, likelihood = swarm.target.evaluate(points, choice)
    return Proposals(points, choice, prior + likelihood - swarm.mixture.log_density(points, choice))


def log_evidence(proposals: Proposals, choices: int) -> Array:
    """The log probability of the data given each threshold, by importance sampling."""
    top = proposals.log_weight.max()
    sums = np.bincount(proposals.choice, np.exp(proposals.log_weight - top), choices)
    return top + np.log(np.maximum(sums, 1e-300) * choices / len(proposals.choice))


def run_chain(swarm: Swarm, draws: int, thin: int) -> tuple[Array, Indices, Array]:
    """``draws`` points and thresholds, ``thin`` steps apart, and each threshold's log evidence.

    The chain starts from a point of the swarm, which has had its warm-up.
    """
    point, choice = swarm.points[:1], swarm.choice[:1]
    weight = swarm.prior[:1] + swarm.likelihood[:1] - swarm.mixture.log_density(point, choice)
    state, kept, evidence = [point, choice, weight], [], []
    each = max(BATCH // thin, 1)
    for _ in range(0, draws, each):
        fresh = propose(swarm, each * thin)
        evidence.append(log_evidence(fresh, len(swarm.target.thresholds)))
        batch = Proposals(*(np.concatenate(pair) for pair in zip(state, fresh, strict=True)))
        rows = metropolis(batch.log_weight, swarm.rng.standard_exponential(len(batch.choice)))
        kept.append((batch.points[rows[thin::thin]], batch.choice[rows[thin::thin]]))
        state = [column[rows[-1:]] for column in batch]
    points, choices = (np.concatenate(column)[:draws] for column in zip(*kept, strict=True))
    return points, choices, np.logaddexp.reduce(evidence) - np.log(len(evidence))


@compiled
def metropolis(log_weight: Array, allowance: Array) -> Indices:
    """The proposal that the chain holds after each step. ``allowance`` is -ln(uniform)."""
    visited = np.zeros(log_weight.size, np.intp)
    for step in range(1, log_weight.size):
        held = visited[step - 1]
        visited[step] = step if log_weight[step] + allowance[step] > log_weight[held] else held
    return visited
