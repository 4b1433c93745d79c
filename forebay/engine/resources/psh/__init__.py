"""PSH plants. `formulations/` has the paper's three ways to state their units."""
