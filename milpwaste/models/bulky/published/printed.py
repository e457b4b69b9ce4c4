"""The numbers that Chang and Yang (2013) print. Costs are in millions of NT dollars."""

from typing import NamedTuple


class PrintedEstimates(NamedTuple):
    mean: float
    """Of the heuristic's values on the samples, which the paper calls the lower bound."""
    upper: float
    gap: float
    seconds: float | None = None


BEST = 146.6308
DESIGN = "1:12345 5:1"
"""At 50 points: each open site, and the procedures that it has."""

STUDIES: dict[tuple[int, str], dict[float, PrintedEstimates]] = {
    (9, "elite_share"): {
        0.1: PrintedEstimates(150.3312, 151.4800, 0.76, 140),
        0.2: PrintedEstimates(147.3066, 148.5178, 0.82, 140),
        0.3: PrintedEstimates(146.3338, BEST, 0.20, 140),
        0.4: PrintedEstimates(146.1251, BEST, 0.34, 140),
        0.5: PrintedEstimates(146.1093, BEST, 0.36, 140),
    },
    (10, "memory_rate"): {
        0.3: PrintedEstimates(147.8385, 148.4882, 0.44, 140),
        0.6: PrintedEstimates(146.5929, 147.1630, 0.39, 140),
        0.9: PrintedEstimates(146.1093, BEST, 0.36, 140),
    },
    (11, "PAR"): {
        0.3: PrintedEstimates(146.1029, BEST, 0.36, 140),
        0.6: PrintedEstimates(146.0986, BEST, 0.36, 140),
        0.9: PrintedEstimates(146.1093, BEST, 0.36, 140),
    },
    (12, "memory"): {
        10: PrintedEstimates(146.1251, BEST, 0.34, 28),
        50: PrintedEstimates(146.1093, BEST, 0.36, 140),
        90: PrintedEstimates(146.0206, BEST, 0.42, 262),
        130: PrintedEstimates(145.0000, BEST, 1.11, 395),
        170: PrintedEstimates(144.8810, BEST, 1.19, 546),
    },
    (13, "scenarios"): {
        50: PrintedEstimates(146.1093, BEST, 0.36, 134),
        90: PrintedEstimates(145.1810, BEST, 0.99, 247),
        130: PrintedEstimates(145.4590, BEST, 0.80, 356),
        170: PrintedEstimates(145.4170, BEST, 0.83, 466),
    },
    (14, "iterations"): {
        100: PrintedEstimates(146.2895, BEST, 0.23, 31),
        200: PrintedEstimates(146.2634, BEST, 0.25, 54),
        400: PrintedEstimates(146.1365, BEST, 0.34, 94),
        600: PrintedEstimates(146.1093, BEST, 0.36, 140),
    },
}
"""By table and parameter, then by the parameter's value."""

COMPARISON = {
    (50, "ga"): PrintedEstimates(146.2763, BEST, 0.24),
    (50, "harmony"): PrintedEstimates(145.3504, BEST, 0.87),
    (100, "ga"): PrintedEstimates(265.6927, 268.3138, 0.98),
    (100, "harmony"): PrintedEstimates(266.5234, 266.9790, 0.17),
    (150, "ga"): PrintedEstimates(364.6897, 368.0434, 0.91),
    (150, "harmony"): PrintedEstimates(365.757286, 367.1716, 0.39),
    (200, "ga"): PrintedEstimates(471.16475, 471.1804, 0.00),
    (200, "harmony"): PrintedEstimates(469.1649, 470.1854, 0.68),
}
"""Table 15, by points and method."""
SCENARIOS_PER_POINT, COMPARISON_ITERATIONS = 5, 120
