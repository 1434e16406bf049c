"""The dynamics of fisheries: load a model, then call the function that has a command's name.

    model = bionomic.load_model("gordon-schaefer")
    for each in bionomic.equilibria(model, {"c": 900}):
        print(each.state, each.stable)

The names in `__all__` are the API. Each result prints as a table, and `to_dict()` gives its command's JSON.
"""

from bionomic.isolation import own_engine

with own_engine():
    from engine.folders import choose_kernel_folder

    choose_kernel_folder()

    from bionomic.analyses.advise import Advice, advise
    from bionomic.analyses.branches import Bifurcation, Branch, Branches, Connection, CycleBranch, branches
    from bionomic.analyses.cycles import Cycle, Cycles, cycles
    from bionomic.analyses.equilibria import Equilibria, Equilibrium, equilibria
    from bionomic.analyses.fit import Fit, fit
    from bionomic.analyses.manage import Management, manage
    from bionomic.analyses.optimal import OptimalPath, optimal
    from bionomic.analyses.reference import ReferencePoint, References, reference
    from bionomic.analyses.regions import BifurcationCurve, Border, Regions, regions
    from bionomic.analyses.simulate import Simulation, simulate
    from bionomic.analyses.state_space import StateSpaceFit
    from bionomic.models import Description, describe, load_model
    from engine import __version__
    from engine.catalog import CATALOG
    from engine.errors import InputError
    from engine.model import Axis, Model

__all__ = [
    "CATALOG",
    "Advice",
    "Axis",
    "Bifurcation",
    "BifurcationCurve",
    "Border",
    "Branch",
    "Branches",
    "Connection",
    "Cycle",
    "CycleBranch",
    "Cycles",
    "Description",
    "Equilibria",
    "Equilibrium",
    "Fit",
    "InputError",
    "Management",
    "Model",
    "OptimalPath",
    "ReferencePoint",
    "References",
    "Regions",
    "Simulation",
    "StateSpaceFit",
    "__version__",
    "advise",
    "branches",
    "cycles",
    "describe",
    "equilibria",
    "fit",
    "load_model",
    "manage",
    "optimal",
    "reference",
    "regions",
    "simulate",
]
