"""The functions that a job process may run, by their full dotted names."""

TASKS: tuple[str, ...] = (
    "engine.continuation.curves.curve_map",
    "engine.continuation.cycle_diagram.cycle_diagram",
    "engine.continuation.cycle_search.find_cycles",
    "engine.continuation.diagram.equilibrium_diagram",
    "engine.dynamics.basins.basin_map",
    "engine.dynamics.orbits.orbit_diagram",
    "engine.dynamics.orbits.period_map",
    "engine.dynamics.regions.region_map",
    "engine.dynamics.snapshots.snapshots",
    "engine.experiments.measure",
    "engine.fishery.margins.scenario_margins",
    "engine.fishery.outlook.compare",
    "engine.fishery.reference.reference_points",
    "engine.fishery.resilience.scenario_resilience",
    "engine.fishery.verdict.verdict",
    "engine.model.compiled.prepare",
    "engine.model.compiled.prepare_each",
    "engine.tables.examination.examine",
)
