from fractions import Fraction
from itertools import product

import pytest

from rigorcis import paper
from rigorcis.enclosure import DECOMPOSITIONS, INCLUSIONS
from rigorcis.polytope import Polytope
from tests.solver.paper.systems import intervals, solve, system


def test_rho_needs_the_size_of_the_input_not_its_width():
    problem = system("x = [-1, 1]", "u = [10, 10]", x="-10*x + x*u")
    # The true image is the point 0, and U has no width, so the paper's ρ is 0.
    assert paper.enclose(problem, [("-1/2", "1/2")]).reachable([10]) == Polytope.box([(-10, 10)])
    assert paper.precision(problem, 1).rho == 10


def test_rho_needs_a_sum_over_the_inputs():
    problem = system("x = [-1, 1]", ";".join(f"{u} = [-1, 1]" for u in "abcde"), x="x*(a + b + c + d + e)")
    # The true image is 0, and the paper's ρ is 2, which allows 4 for a box of width 2.
    assert paper.enclose(problem, [(-1, 1)]).reachable([0] * 5) == Polytope.box([(-5, 5)])
    assert paper.precision(problem, 1).rho == 5


def test_the_precision_needs_the_linear_part():
    problem = system("x = [-3, 3]", "u = [-1, 1]", x="2*x + u")
    # The maximal set is [-1, 1]. The paper's r is 0, and would promise all of it.
    coarse, coarser = solve(problem, 1), solve(problem, 3)
    assert intervals(coarse.certificate) == [(Fraction(-3, 4), Fraction(3, 4))]
    assert intervals(coarser.certificate) == []
    assert (coarse.rho, coarse.precision, coarser.precision) == (0, 2, 6)


@pytest.mark.parametrize("eps", ["1/3", "1/10", "1/100"])
def test_the_result_holds_the_set_that_is_invariant_with_margin_r(eps):
    solution = solve(system("x = [-3, 3]", "u = [-1, 1]", x="2*x + u"), eps)
    # [-a, a] is invariant with margin r when 2a - 1 ≤ a - r and r ≤ a.
    ((lo, hi),) = intervals(solution.certificate)
    assert 1 - solution.precision <= min(-lo, hi) <= max(-lo, hi) <= 1


@pytest.mark.parametrize(("inclusion", "decomposition"), list(product(INCLUSIONS, DECOMPOSITIONS)))
def test_rho_and_r_bound_the_widths_of_enclosures(inclusion, decomposition):
    form = {"inclusion": inclusion, "decomposition": decomposition}
    for text in "x^3 - x + u", "sin(4*x) - 3*x*cos(x) + u*(x^2 - x)", "abs(x)*(1 - x) + u*x/(2 + x)":
        problem = system("x = [-1, 1]", "u = [-1, 2]", x=text)
        for eps in Fraction(1), Fraction(1, 16):
            rho, r = paper.precision(problem, eps, **form)
            for lo in -1, -eps / 2, 1 - eps:
                enclosure = paper.enclose(problem, [(lo, lo + eps)], **form)
                width = enclosure.reachable([0]).volume
                assert width - abs(enclosure.A[0][0]) * eps <= rho * eps + Fraction(1, 10**30)
                assert width <= r + Fraction(1, 10**30)


def test_the_constants_exist_only_where_the_lipschitz_bounds_do():
    assert paper.precision(system("x = [0, 1]", x="sqrt(x)"), 1) is None
    assert paper.precision(system("x = [0, 1]", "", "w = [0, 1]", x="w*x"), 1) is None
    assert paper.precision(system("x = [0, 1]", "", "w = [0, 1]", x="x/2 + w/2"), 1) == (0, Fraction(1, 2))
    # The pole is cut out, and on what is left the slope runs from -4 to -1.
    punctured = system("x = [-1, 1]", region="exclude = [{ x = [-0.5, 0.5] }]", x="1/x")
    assert paper.precision(punctured, 1) == (3, 7)
