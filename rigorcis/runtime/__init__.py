"""Running the engines and the certifier on real machines: cores, clusters, limits, signals and files.

Nothing here decides a verdict. Work is only spread out and gathered: the certifier counts the answers
itself, so no result depends on the number of workers. Importing this package loads neither numpy nor an
engine; `rigorcis.runtime.solving` does.
"""

from rigorcis.runtime.checking import Checked, check, require_certified
from rigorcis.runtime.display import Display
from rigorcis.runtime.workers import Workers

__all__ = ["Checked", "Display", "Workers", "check", "require_certified"]
