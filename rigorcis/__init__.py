"""Certified controlled invariant sets of nonlinear control-affine systems.

The names in `__all__` are the public API, with the modules `rigorcis.functions`, `rigorcis.paper` and
`rigorcis.polytope`. Each is imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rigorcis._version import __version__
from rigorcis.errors import InputError, InputWarning

__all__ = [
    "Certificate",
    "InputError",
    "InputWarning",
    "Problem",
    "Result",
    "SafeSet",
    "UnsafeStateError",
    "__version__",
    "audit",
    "check",
    "export",
    "load",
    "loads",
    "plot",
    "report",
    "solve",
]

_HOMES = {
    "Certificate": "certificate",
    "Problem": "model",
    "Result": "api.result",
    "SafeSet": "control",
    "UnsafeStateError": "control",
    "audit": "api.audit",
    "check": "api.check",
    "export": "api.export",
    "load": "model",
    "loads": "model",
    "plot": "api.plot",
    "report": "api.report",
    "solve": "api.solve",
}

if TYPE_CHECKING:
    from rigorcis.api.audit import audit
    from rigorcis.api.check import check
    from rigorcis.api.export import export
    from rigorcis.api.plot import plot
    from rigorcis.api.report import report
    from rigorcis.api.result import Result
    from rigorcis.api.solve import solve
    from rigorcis.certificate import Certificate
    from rigorcis.control import SafeSet, UnsafeStateError
    from rigorcis.model import Problem, load, loads
else:

    def __getattr__(name: str) -> object:
        if name in ("functions", "paper", "polytope"):
            return import_module(f"rigorcis.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'rigorcis' has no attribute {name!r}")
        return getattr(import_module(f"rigorcis.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
