"""Results that other tools really wrote. Each counterexample is worked out again here, in fractions."""

from fractions import Fraction

import numpy as np
import pytest

from tests.auditor.systems import audit

TENTH = Fraction(1, 10)


@pytest.fixture
def foreign(shared):
    return lambda problem, file, **options: audit(
        shared / "problems" / f"{problem}.toml", shared / "foreign" / file, **options
    )


@pytest.mark.parametrize(
    ("problem", "file", "boxes", "fraction"),
    [
        ("pendulum", "rocs_pendulum.h5", 56, 0.9814),
        ("dcdc", "rocs_dcdc.h5", 486, 0.9260),
        ("pendulum", "scots_pendulum.scs", 1837, 0.9185),
        ("double_integrator", "polytope_double_integrator.csv", 0, 0.666875),
    ],
)
def test_sound_but_for_float_noise(foreign, problem, file, boxes, fraction):
    result = foreign(problem, file)
    assert (result.verdict, result.boxes) == ("certified", boxes)
    assert result.fraction == pytest.approx(fraction, abs=1e-4)
    assert 0 < result.snapped < 1e-13


def test_the_wrong_product(foreign):
    result = foreign("product", "rocs_product.h5", repair=True, eps="0.02")
    x1, x2 = result.finding.counterexample.state
    assert (result.verdict, result.finding.fault, -1 <= x1 <= 3, -2 <= x2 <= 1) == (
        "refuted",
        "doomed",
        True,
        True,
    )
    assert (
        Fraction("0.48") * x1 * x2 + Fraction("1.95") - Fraction("0.05") - 3 >= result.finding.distance > 0.3
    )
    assert result.repaired_fraction >= 0.985


@pytest.mark.slow
def test_the_grid_of_another_model(foreign, shared):
    result = foreign("van_der_pol", "hj_van_der_pol.npz", repair=True, eps="0.02")
    x1, x2 = result.finding.counterexample.state
    drift = x1 + TENTH * x2, x2 + TENTH * ((1 - x1**2) * x2 - x1)
    with np.load(shared / "foreign" / "hj_van_der_pol.npz") as grid:
        safe, xs, ys = grid["values"] >= 0, grid["x1"].tolist(), grid["x2"].tolist()
    cells = np.argwhere(safe[1:, 1:] & safe[1:, :-1] & safe[:-1, 1:] & safe[:-1, :-1])

    def meets(x, lo, hi):
        return any(xs[i] <= x <= xs[i + 1] and ys[j] <= hi and lo <= ys[j + 1] for i, j in cells)

    assert (result.verdict, meets(x1, x2, x2)) == ("refuted", True)
    assert not meets(drift[0], drift[1] - TENTH, drift[1] + TENTH)
    assert result.repaired_fraction >= 0.8


@pytest.mark.slow
def test_the_polytope_as_stored(foreign):
    result = foreign(
        "double_integrator", "polytope_double_integrator.mat", exact=True, repair=True, eps="0.01"
    )
    assert (result.verdict, len(result.failing), len(result.vertices)) == ("refuted", 28, 42)
    assert 0 < result.finding.distance <= 2.4e-14
    assert result.repaired_fraction >= 0.62
