"""Table 2 of Asefi, Lim and Maghrebi (2017), as printed."""

from typing import NamedTuple


class PrintedAnnealingRow(NamedTuple):
    exact: float
    exact_seconds: float
    sa: float
    sa_seconds: float
    gap: float


TABLE_2 = {
    "1": PrintedAnnealingRow(816, 0.85, 843, 0.03, 3.3),
    "2": PrintedAnnealingRow(781, 1.019, 808, 0.04, 3.5),
    "3": PrintedAnnealingRow(852, 17.324, 882, 0.05, 3.5),
    "4": PrintedAnnealingRow(920, 453.66, 954, 0.05, 3.7),
    "5": PrintedAnnealingRow(958, 561.12, 994, 0.14, 3.8),
    "6": PrintedAnnealingRow(953, 1909.25, 997, 0.22, 4.6),
    "7": PrintedAnnealingRow(918, 14290.02, 963, 0.22, 4.9),
    "8": PrintedAnnealingRow(1070, 18427, 1120, 0.23, 5.3),
}
