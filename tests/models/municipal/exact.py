"""Linear programming in fractions, which need no tolerance. For a few dozen rows."""

import math
from fractions import Fraction


def least_cost(prices, equal, at_most):
    """Over x >= 0, with the columns that are used. A row is (coefficients, limit). Infinity if there is no solution."""
    rows = [*((_sparse(terms), limit) for terms, limit in equal)]
    rows += [(_sparse(terms) | {len(prices) + at: Fraction(1)}, limit) for at, (terms, limit) in enumerate(at_most)]
    tableau = [_plus({}, terms | {"limit": Fraction(limit)}, -1 if limit < 0 else 1) for terms, limit in rows]
    # Negative columns are artificial. They leave the basis first, and never return.
    basis = [
        len(prices) + at - len(equal) if at >= len(equal) and limit >= 0 else -1 - at
        for at, (_, limit) in enumerate(rows)
    ]
    shortfall = {}
    for row, column in zip(tableau, basis):
        shortfall = _plus(shortfall, row, -1) if column < 0 else shortfall
    tableau += [_sparse(prices), shortfall]
    _minimise(tableau, basis)
    if tableau.pop().get("limit"):
        return math.inf, []
    for at in range(len(basis)):
        if basis[at] < 0 and tableau[at]:
            _pivot(tableau, basis, at, min(tableau[at]))
    _minimise(tableau, basis)
    used = [column for column, row in zip(basis, tableau) if 0 <= column < len(prices) and "limit" in row]
    return float(-tableau[-1].get("limit", 0)), used


def _sparse(terms):
    return {column: Fraction(term) for column, term in enumerate(terms) if term}


def _plus(row, other, factor):
    total = row | {column: factor * term + row.get(column, 0) for column, term in other.items()}
    return {column: term for column, term in total.items() if term}


def _minimise(tableau, basis):
    """The last row, by the simplex method with Bland's rule."""
    while entering := [column for column, term in tableau[-1].items() if column != "limit" and term < 0]:
        column = min(entering)
        steps = [
            (row.get("limit", 0) / row[column], leaving, at)
            for at, (row, leaving) in enumerate(zip(tableau, basis))
            if row.get(column, 0) > 0
        ]
        _pivot(tableau, basis, min(steps)[2], column)


def _pivot(tableau, basis, at, column):
    unit = _plus({}, tableau[at], 1 / tableau[at][column])
    tableau[:] = [_plus(row, unit, -row[column]) if column in row else row for row in tableau]
    tableau[at], basis[at] = unit, column
