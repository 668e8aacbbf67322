"""Sample multimodal posteriors, and compare samplers at equal cost. See docs/python.md."""
from ._abi import Error, library
from ._kernel import Finished, Kernel, Step, WithGradients
from ._metered import Metered
from ._numpyro import from_numpyro
from ._problem import BudgetSpent, Problem
from ._pymc import from_pymc
from ._result import Result, RunWarning, load
from ._run import compare, run, sample
from ._target import Target

__version__: str = library.mb_version().decode()
__all__ = ["BudgetSpent", "Error", "Finished", "Kernel", "Metered", "Problem", "Result",
           "RunWarning", "Step", "Target", "WithGradients", "compare", "from_numpyro", "from_pymc",
           "load", "run", "sample"]
