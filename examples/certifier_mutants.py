"""Mutation-test the certifier: python examples/certifier_mutants.py [MODULE[.FUNCTION] ...]

A mutant has one rounding direction, end of an interval or comparison flipped, or one check or error term
dropped. It must fail a test, or be listed in certifier_mutants.txt with the reason why it cannot certify a
false claim. Run it from a checkout, with the `test` extra installed, on a system that can fork.
"""

import argparse
import ast
import gc
import os
import resource
import signal
import sys
import time
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from multiprocessing import Pipe
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).resolve().parent.parent
SOURCE, TESTS = ROOT / "rigorcis" / "certifier", ROOT / "tests" / "certifier"
HARMLESS = Path(__file__).with_suffix(".txt")

# The trusted modules, each with the files of tests that must kill its mutants.
ALONE = "intervals", "ranges", "forms", "sets", "lattice", "region", "images", "problem"
MODULES = {name: [name] for name in ALONE} | {
    "expressions": ["expressions", "problem"],
    "reading": ["reading", "expressions"],
    "prover": ["prover"],
    "inner": ["inner", "prover", "checker", "reading"],
    "outer": ["outer", "checker", "prover"],
    "polytope": ["polytope"],
    "findings": ["checker", "inner"],
    "checker": ["checker", "reading", "polytope"],
}
WORDING = "written", "show", "quote", "__str__"

PAIRS = "DOWN UP", "floor ceil", "min max", "all any", "closed interior", "inner outer", "lt le"
OPPOSITE = {a: b for pair in PAIRS for a, b in (pair.split(), pair.split()[::-1])}
FLIPS = {
    ast.Lt: (ast.LtE, ast.Gt),
    ast.LtE: (ast.Lt, ast.GtE),
    ast.Gt: (ast.GtE, ast.Lt),
    ast.GtE: (ast.Gt, ast.LtE),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
}


class Mutant(NamedTuple):
    module: str
    function: str
    change: str
    code: CodeType

    def __str__(self) -> str:
        return f"{self.module}.{self.function} | {self.change}"


class Trial(NamedTuple):
    """A test, as it ran without a mutant."""

    place: int
    seconds: float
    calls: set[tuple[str, str]]


Answer = Callable[[Any], None]


def changed(node: Any, **fields: Any) -> Any:
    result = copy(node)
    vars(result).update(fields)
    return result


def variants(node: ast.AST, in_error: bool) -> Iterator[ast.AST]:
    """What may stand in the place of one node."""
    match node:
        case ast.Name(id=name, ctx=ast.Load()) if name in OPPOSITE and name not in ("inner", "outer"):
            yield changed(node, id=OPPOSITE[name])
        case ast.Attribute(value=ast.Attribute() | ast.Name(id="part" | "box" | "r"), attr="inner" | "outer"):
            yield changed(node, attr=OPPOSITE[node.attr])
        case ast.Subscript(slice=ast.Constant(value=0 | 1 as end), ctx=ast.Load()):
            yield changed(node, slice=ast.Constant(1 - end))
        case ast.Compare(ops=operators):
            for k, operator in enumerate(operators):
                for flip in FLIPS.get(type(operator), ()):
                    yield changed(node, ops=[*operators[:k], flip(), *operators[k + 1 :]])
        case ast.BoolOp(values=values):
            for k in range(len(values)):
                rest = values[:k] + values[k + 1 :]
                yield changed(node, values=rest) if rest[1:] else rest[0]
        case ast.If(body=[*_, ast.Raise() | ast.Return() | ast.Continue() | ast.Break()]):
            yield changed(node, test=ast.Constant(False))
        case ast.AugAssign() | ast.Expr(value=ast.YieldFrom() | ast.Call(func=ast.Name())):
            yield ast.Pass()
        case ast.BinOp(op=ast.Add() | ast.Sub()) if in_error:
            yield node.left


def mutations(node: Any, in_error: bool = False) -> Iterator[tuple[Any, ast.AST, ast.AST]]:
    """Copies of a tree with one change, each with the node before and after. Messages are left alone."""
    if isinstance(node, ast.Raise | ast.JoinedStr):
        return
    if isinstance(node, ast.Assign | ast.AugAssign | ast.Return):
        in_error = "error" in ast.unparse(node)
    for variant in variants(node, in_error):
        yield variant, node, variant
    for field, value in ast.iter_fields(node):
        for k, child in enumerate(value if isinstance(value, list) else [value]):
            for new, *change in mutations(child, in_error) if isinstance(child, ast.AST) else ():
                entry = [*value[:k], new, *value[k + 1 :]] if isinstance(value, list) else new
                yield changed(node, **{field: entry}), *change


def mutants(module: str) -> Iterator[Mutant]:
    path = SOURCE / f"{module}.py"
    for top in ast.parse(path.read_bytes()).body:
        for function in top.body if isinstance(top, ast.ClassDef) else [top]:
            if not isinstance(function, ast.FunctionDef) or function.name in WORDING:
                continue
            if (ast.get_docstring(function) or "").startswith("Search"):
                continue
            seen = Counter[str]()
            for new, before, after in mutations(function):
                tree = ast.Module([new if top is function else changed(top, body=[new])], [])
                code = compile(ast.fix_missing_locations(tree), path, "exec")
                for name in dict.fromkeys([top.name, function.name]):
                    code = next(c for c in code.co_consts if getattr(c, "co_name", "") == name)
                change = " -> ".join(ast.unparse(part).split("\n")[0] for part in (before, after))
                seen[change] += 1
                yield Mutant(
                    module, code.co_qualname, change + f" #{seen[change]}" * (seen[change] > 1), code
                )


class Campaign:
    """A pytest plugin. Tests are collected once, and each mutant runs them in a fork, up to a failure."""

    def __init__(self, chosen: list[str]) -> None:
        self.chosen = chosen
        lines = (line.split(" | ", 1) for line in HARMLESS.read_text().splitlines() if " | " in line)
        self.harmless = {mutant: reason for reason, mutant in lines}
        self.counts, self.kills = Counter[str](), Counter[object]()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self.functions = {
            name_of(f.__code__): f
            for f in gc.get_objects()
            if type(f) is FunctionType and Path(f.__code__.co_filename).parent == SOURCE
        }
        gc.freeze()
        for module, files in MODULES.items():
            if not any(name.split(".")[0] == module for name in self.chosen):
                continue
            tests = [t for name in files for t in session.items if t.path.name == f"test_{name}.py"]
            tests = [test for test in tests if "shared" not in test.fixturenames]
            trials = sorted(in_a_fork(partial(rehearse, tests)), key=lambda trial: trial.seconds)
            for mutant in mutants(module):
                if any(str(mutant).startswith(name) for name in self.chosen):
                    self.counts[self.fate(mutant, tests, trials)] += 1
            print(f"{module}: so far {dict(self.counts)}", flush=True)
        return True

    def fate(self, mutant: Mutant, tests: list[pytest.Item], trials: list[Trial]) -> str:
        if str(mutant) in self.harmless:
            return f"listed as {self.harmless[str(mutant)]}"
        name, last = (mutant.module, mutant.function), "survived"
        reaching = [trial for trial in trials if name in trial.calls]
        reaching.sort(key=lambda trial: trial.seconds / (1 + 9 * self.kills[name, trial.place]))

        def attempt(answer: Answer) -> None:
            self.functions[name].__code__ = mutant.code
            for trial in reaching:
                pytest.Function.repr_failure = lambda *_, t=trial: answer(("killed", t.place))  # No report.
                signal.signal(signal.SIGPROF, lambda *_, t=trial: answer(("timed out", t.place)))
                signal.setitimer(signal.ITIMER_PROF, 0.3 + 2 * trial.seconds)
                if not all(report.passed for report in runtestprotocol(tests[trial.place], log=False)):
                    answer(("killed", trial.place))
            answer((last, -1))

        for _ in range(3):  # Where one test runs out of time, another may still fail outright.
            fate, place = in_a_fork(attempt)
            if fate != "timed out" or place < 0:
                break
            reaching[:] = [trial for trial in reaching if trial.place != place]
            last = "timed out"
        self.kills[name, place] += 1
        if fate != "killed":
            print(f"{fate} | {mutant}", flush=True)
        return str(fate)


def rehearse(tests: list[pytest.Item], answer: Answer) -> None:
    """Run the tests without a mutant, to see what each costs and which functions it calls."""
    trials = []
    for place, test in enumerate(tests):
        codes, start = set[CodeType](), time.process_time()
        sys.settrace(lambda frame, *_, codes=codes: codes.add(frame.f_code))
        reports = runtestprotocol(test, log=False)
        sys.settrace(None)
        assert all(report.passed for report in reports), f"{test.nodeid} fails without any mutant"
        trials.append(Trial(place, time.process_time() - start, set(map(name_of, codes))))
    answer(trials)


def name_of(code: CodeType) -> tuple[str, str]:
    return os.path.basename(code.co_filename).removesuffix(".py"), code.co_qualname


def in_a_fork(work: Callable[[Answer], None]) -> Any:
    """What `work` answers in a copy of this process. Answering ends the copy at once."""
    theirs, ours = Pipe()
    if child := os.fork():
        theirs.close()
        result = ours.recv()
        os.waitpid(child, 0)
        return result

    def answer(result: Any) -> None:
        theirs.send(result)
        os._exit(0)

    try:
        resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
        work(answer)
    except BaseException:
        traceback.print_exc()
    os._exit(1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(MODULES), help="by default, every trusted module")
    campaign = Campaign(parser.parse_args().names)
    pytest.main(
        [str(TESTS), "-s", "-qq", "--tb=no", "-p", "no:cacheprovider", "-p", "no:logging"], plugins=[campaign]
    )
    counts = campaign.counts
    print(f"{counts.total()} mutants:", ", ".join(f"{count} {fate}" for fate, count in counts.most_common()))
    return int(counts["survived"] > 0 or not counts)


if __name__ == "__main__":
    sys.exit(main())
