import numpy as np
import pytest

from helpers.errors import InputError
from helpers.models import spatial
from helpers.models.spatial.terms.formula import evaluate, read


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("y~1", "y ~ 1"),
        ("y ~ -1 + a", "y ~ 0 + a"),
        ("y ~ a*b - a:b", "y ~ a + b"),
        ("y ~ (a + b):c + b:a + a:b", "y ~ a:c + b:c + b:a"),
        ("y ~ a/b", "y ~ a + a:b"),
        ("y ~ a*b:c", "y ~ a + b:c + a:b:c"),
        ("y ~ as.factor(year) + factor(year)", "y ~ factor(year)"),
        ("y ~ (1|a/b)", "y ~ (1 | a) + (1 | a:b)"),
        ("y ~ s(x) + offset(log(e))", "y ~ s(x, k=10) + offset(log(e))"),
        ("log(y+1) ~ I(x**2)", "log(y + 1) ~ I(x^2)"),
        ("`catch (kg)` ~ dybde.målt + район", "`catch (kg)` ~ dybde.målt + район"),
    ],
)
def test_formulas_mean_what_they_do_in_r(text, meaning):
    assert str(read(text)) == meaning == str(read(meaning))


def test_arithmetic_has_the_usual_precedence():
    node = read("y ~ I(-x^2 + 2^3^2 / 4 / x - (x - 1) * 1e-1 + x^-1)").fixed[0][0]
    assert evaluate(node, {"x": np.array(2.0)}) == pytest.approx(-4 + 64 - 0.1 + 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "expected a column"),
        ("depth", "needs a response"),
        ("y ~ a b", 'found "b"'),
        ("y ~ (a", "found its end"),
        ("y ~ .", "expected a column"),
        ("y ~ x^2", r"I\(x\^2\)"),
        ("y ~ poly(x, 2)", r"x \+ I\(x\^2\)"),
        ("y ~ (x | g)", "Only random intercepts"),
        ("y ~ 1 | g", r"written \(1 \| group\)"),
        ("y ~ s(x, z)", "one covariate"),
        ("y ~ s(x, k=500)", "from 3 to 20"),
        ("y ~ a:s(x)", "terms of their own"),
        ("y ~ 2", "names no column"),
        ("y ~ " + "(" * 900 + "x" + ")" * 900, "too many"),
        ("y ~ " + "x+" * 900 + "x", "too many"),
        ("y ~ " + "x" * 3000, "limit of 2,000"),
        ("y ~ " + "*".join("abcdefghijklmnopqrstuvwx"), "limit of 100"),
    ],
    ids=lambda value: value[:20],
)
def test_what_it_cannot_read_gets_a_message(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("call", ["open('{}', 'w')", "I(open(`{}`))", "{{open('{}', 'w')}}"])
def test_a_formula_runs_no_code(call, survey, tmp_path):
    with pytest.raises(InputError):
        spatial.fit(f"level ~ {call.format(tmp_path / 'made')}", survey)
    assert not any(tmp_path.iterdir())


def test_random_text_is_read_or_refused():
    rng, accepted = np.random.default_rng(1), 0
    words = [*"abab()()++*:-/^|,=~`01 .", "s(", "log(", "I(", "factor(", "offset(", "k=3", "(1|a)"]
    for _ in range(20_000):
        try:
            formula = read("y ~ " + "".join(rng.choice(words, rng.integers(1, 8))))
        except InputError:
            continue
        accepted += 1
        assert read(str(formula)) == formula
    assert accepted > 300


@pytest.mark.parametrize(
    ("terms", "names"),
    [
        ("gear", "(Intercept) gear[otter] gear[seine]"),
        ("0 + gear + factor(present)", "gear[beam] gear[otter] gear[seine] factor(present)[1]"),
        ("gear:depth", "(Intercept) gear[beam]:depth gear[otter]:depth gear[seine]:depth"),
        ("depth + gear:depth", "(Intercept) depth gear[otter]:depth gear[seine]:depth"),
    ],
)
def test_factors_are_coded_as_in_r(terms, names, survey):
    assert list(spatial.fit(f"level ~ {terms}", survey).coefficients.index) == names.split()


def test_an_interaction_of_factors_fits_the_cell_means(survey):
    fit = spatial.fit("level ~ gear * year", survey, factors=["year"])
    means = survey.groupby(["gear", "year"])["level"].transform("mean")
    np.testing.assert_allclose(fit.predict().link, means, atol=1e-5)
