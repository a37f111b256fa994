"""Share out scarce disaster relief, with proof of how good the plans are.

The names in `__all__` are the public interface. Each is imported on first use, so that the
command line starts without numba or Pyomo.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from aidfront.instances.errors import AidfrontError, InputError, InputWarning, SolverError
from aidfront.instances.version import VERSION as __version__
from aidfront.models.run_control import RunControl, StopReason

if TYPE_CHECKING:
    from aidfront.functions.check import check
    from aidfront.functions.dispatch import dispatch
    from aidfront.functions.evaluate import evaluate
    from aidfront.functions.exact import exact
    from aidfront.functions.explain import explain
    from aidfront.functions.generate import generate
    from aidfront.functions.pick import pick
    from aidfront.functions.pymoo_problem import pymoo_problem
    from aidfront.functions.pyomo_model import pyomo_model
    from aidfront.functions.report import report
    from aidfront.functions.result_from_plans import result_from_plans
    from aidfront.functions.schedule import schedule
    from aidfront.functions.solve import solve
    from aidfront.functions.study import study
    from aidfront.functions.validate import validate
    from aidfront.instances.scenario import Scenario

__all__ = [
    "AidfrontError",
    "InputError",
    "InputWarning",
    "RunControl",
    "Scenario",
    "SolverError",
    "StopReason",
    "__version__",
    "check",
    "dispatch",
    "evaluate",
    "exact",
    "explain",
    "generate",
    "pick",
    "pymoo_problem",
    "pyomo_model",
    "report",
    "result_from_plans",
    "schedule",
    "solve",
    "study",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'aidfront' has no attribute {name!r}")
    home = "instances.scenario" if name == "Scenario" else f"functions.{name}"
    return getattr(import_module(f"aidfront.{home}"), name)


def __dir__() -> list[str]:
    return __all__
