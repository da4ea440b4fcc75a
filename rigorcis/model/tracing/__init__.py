"""The tables of a problem file, from a model that is written in Python. Only this part needs numpy."""

from rigorcis.model.tracing.declarations import declare
from rigorcis.model.tracing.function import trace
from rigorcis.model.tracing.matrices import linear_model

__all__ = ["declare", "linear_model", "trace"]
