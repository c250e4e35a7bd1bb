"""Changes to a model or to a solver's settings, each confirmed by solving again."""
