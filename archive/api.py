"""slrarc from Python: what the commands do, with records and NumPy arrays for results.

These names keep working in every release; all other modules are private. docs/python.md has examples.
"""

from ..engine.adjustment.recipe import Recipe
from ..engine.errors import SlrarcError
from .formats.recipe_file import read_recipe
from .jobs.arrays import sql
from .jobs.compare_orbits import compare_orbits
from .jobs.compare_orientation import compare_orientation
from .jobs.compare_stations import baselines, helmert, repeatability
from .jobs.export import export_passes
from .jobs.export_orbits import export_orbit
from .jobs.export_solutions import export_series, export_sinex
from .jobs.fit import fit
from .jobs.ingest import ingest
from .jobs.normal_points import form_normal_points
from .jobs.pass_forming import Options as FormingOptions
from .jobs.run import run
from .jobs.scenario import Scenario
from .jobs.simulate import simulate
from .jobs.solutions import remove_solutions, solution, solution_names
from .jobs.solve import recompute, solve
from .jobs.status import status
from .store.connection import Archive, open_archive

__all__ = [
    "Archive",
    "FormingOptions",
    "Recipe",
    "Scenario",
    "SlrarcError",
    "baselines",
    "compare_orbits",
    "compare_orientation",
    "export_orbit",
    "export_passes",
    "export_series",
    "export_sinex",
    "fit",
    "form_normal_points",
    "helmert",
    "ingest",
    "open_archive",
    "read_recipe",
    "recompute",
    "remove_solutions",
    "repeatability",
    "run",
    "simulate",
    "solution",
    "solution_names",
    "solve",
    "sql",
    "status",
]
