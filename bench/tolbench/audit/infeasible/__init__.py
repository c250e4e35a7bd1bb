"""Why a model is infeasible: what conflicts, by how much, and whether it was meant."""
