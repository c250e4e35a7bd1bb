"""Exact rewrites for solvers that lack a construct."""

from math import ceil, floor, inf

from tolbench_solvers.model import SEMI_KINDS, Indicator, Kind, Model, Row, Variable


def semi_as_indicators(model: Model[float]) -> Model[float]:
    """Give each semi variable an on/off binary, appended so that columns keep their places."""
    variables = list(model.variables)
    indicators = list(model.indicators)
    for column, (name, lower, upper, kind) in enumerate(model.variables):
        if kind not in SEMI_KINDS:
            continue
        plain = Kind.INTEGER if kind is Kind.SEMIINTEGER else Kind.CONTINUOUS
        if plain is Kind.INTEGER:
            # Without presolve, SCIP loses the zero if the side is fractional.
            lower = lower if lower == -inf else float(ceil(lower))
            upper = upper if upper == inf else float(floor(upper))
        variables[column] = Variable(name, min(lower, 0.0), max(upper, 0.0), plain)
        switch = len(variables)
        variables.append(Variable(f"{name}_is_on", 0.0, 1.0, Kind.BINARY))
        indicators.append(Indicator(switch, 0, Row(f"{name}_off", (column,), (1.0,), 0.0, 0.0)))
        if lower > 0:
            indicators.append(Indicator(switch, 1, Row(f"{name}_min", (column,), (1.0,), lower)))
        if upper < 0:
            row = Row(f"{name}_max", (column,), (1.0,), -inf, upper)
            indicators.append(Indicator(switch, 1, row))
    costs = model.costs + (0.0,) * (len(variables) - len(model.variables))
    return model._replace(variables=tuple(variables), costs=costs, indicators=tuple(indicators))
