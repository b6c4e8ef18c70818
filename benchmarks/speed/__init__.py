"""How fast the engine, the bridge and the integration are. `scripts/benchmark` runs it."""
