"""Set the book's own fits beside table 1 and the conclusions of Jokar et al."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.functional_response import tables
from helpers.models import response
from helpers.models.response import evidence
from helpers.publishing.chapter import Chapter

TABLE_1 = {
    "age": [3, 4, 5, 6],
    "attack": [0.00934, 0.00334, 0.00284, 0.00386],
    "handling": [6.47, 2.85, 1.70, 1.61],
    "epsilon": [1.0, 1.0, 1.0, 0.999],
    "sigma": [0.281, 0.302, 0.224, 0.396],
}
LARGEST_Z = 73598


def compare(
    chapter: Chapter, dome: tables.Fits, bands: pd.DataFrame, refits: Mapping[int, response.Refits]
) -> None:
    published, ages = pd.DataFrame(TABLE_1), list(dome)
    caption, key = "Table 1 of Jokar et al.", "published.age{age}"
    tables.show(chapter, published, "published", caption, key=key, headers={"attack": "a₀"})
    fitted = bands["year"] <= chapter.value("train_until")
    training = bands[fitted]

    def ours(name: str) -> np.ndarray:
        return np.array([chapter.value(f"age{age}.{name}") for age in ages])

    for age, fit in dome.items():
        for end, value in zip(("low", "high"), evidence.scatter_interval(fit), strict=True):
            chapter.record(f"age{age}.sigma.{end}", value)
    scatter = chapter.record(
        "sigma_over_published", np.median(ours("sigma") / published["sigma"]), 2
    )
    chapter.record("ceiling_rises_with_age", np.all(np.diff(ours("handling")) < 0))
    chapter.record("epsilon_above_zero", np.all(ours("epsilon.low") > 0))
    swings = [evidence.swing(fit, training) for fit in dome.values()]
    chapter.record("older_cod_more_sensitive", sum(swings[2:]) > sum(swings[:2]))
    chapter.record("envelopes_hold_most", response.coverage(bands[~fitted]) > 0.8)
    random = pd.concat(refit.envelope for refit in refits.values())
    widths = [np.median(each["high"] / each["low"]) for each in (random, bands)]
    chapter.record("stochastic.broader", widths[0] > widths[1])
    scarce = bands["prey_biomass"] <= bands["prey_biomass"].quantile(1 / 3)
    bias = evidence.bias(bands[scarce & (bands["age"] < 5)])
    young, low, high = (
        chapter.record(f"young_when_scarce{end}", value, 2)
        for end, value in zip(("", ".low", ".high"), bias, strict=True)
    )
    chapter.record("young_underestimated_when_scarce", bias[0] > 1)
    coldest = chapter.record(
        "coldest_year", training["year"].iloc[training["temperature"].argmin()]
    )
    eaten = training[training["year"] == chapter.value("coldest_year")].set_index("age")[
        "consumption"
    ]
    odd = chapter.record("coldest_year.age5_over_age3", eaten[5] / eaten[3], 1)
    largest = chapter.record("published.largest_z", LARGEST_Z)

    inside = published["handling"].between(ours("handling.low"), ours("handling.high"))
    agreeing = words.named_ages(published["age"][inside], ages)
    chapter.say(
        f"The paper's handling time lies inside our interval at {agreeing}, and our scatter σ is"
        f" typically {scatter} times theirs. At ages 3 to 5 their ν is on its bound, with z-values up to"
        f" {largest}. Those measure the bound, and not the precision.",
        "The paper finds a weak effect of temperature in young cod and a stronger one in old cod, but"
        " does not compare its model with one that lacks temperature. Our gains are in the section"
        f" above, where it matters that {coldest} is our coldest year. It lies before their series,"
        f" and it is odd in itself: a cod of age 5 then ate {odd} times what one of age 3 did.",
        "The paper finds ages 3 and 4 underestimated in the capelin collapse of the mid-2000s. In the"
        f" scarcest third of our years they ate {young} times the prediction (95 % interval {low} to"
        f" {high}).",
    )
