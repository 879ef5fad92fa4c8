import pytest


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "explanation"), [({"c": 20}, "cannot coexist"), ({"h": 30}, "at every delay")]
)
def test_stability_without_a_critical_delay_is_explained(run_chapter, change, explanation):
    results, text = run_chapter("delay-stability", **change)
    assert results["values"]["tau_critical"] is None
    assert results["values"]["rightmost_root_real"] < 0
    assert explanation in text
