"""The words and figures that every report of a result uses."""

from milpwaste.problems.result import Result, WarmStart
from milpwaste.problems.wording import figure

_ENDINGS = {"time": "The time limit ended the solve.", "interrupt": "The solve was interrupted."}


def money(value: float) -> str:
    return figure(value) if 0 < abs(value) < 1 else f"{value:,.2f}"


def percent(value: float) -> str:
    return f"{value:.2f}%" if value >= 0.1 or value == 0 else f"{value:.2g}%"


def headline(result: Result) -> str:
    """The answer and its proof, in a sentence or two."""
    if result.status == "infeasible":
        return "Infeasible: no plan can keep all the rules."
    ending = _ENDINGS.get(result.stopped_by, "")
    if result.objective is None:
        return f"No plan was found, and none is ruled out. {ending}".strip()
    cost, gap = money(result.objective), result.gap_percent
    if gap is None or result.bound is None:
        return f"A checked plan that costs {cost}, with no bound on how much cheaper another could be. {ending}".strip()
    if gap == 0:
        return f"Proven optimal: the plan costs {cost}, and none is cheaper."
    proof = f"none is more than {percent(gap)} cheaper (bound {money(result.bound)})"
    opening = "Proven optimal: the plan" if result.status == "optimal" else "A checked plan that"
    return f"{opening} costs {cost}, and {proof}. {ending}".strip()


def start_note(start: WarmStart) -> str:
    taken = "accepted" if start.accepted else "not taken up"
    return f"Warm start from {start.method} at {money(start.objective)}: {taken} by the solver."
