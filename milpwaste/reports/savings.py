"""Today's network against the optimum, and the next best designs."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.result import Result
from milpwaste.core.sheets import Field, Sheet
from milpwaste.core.wording import listing
from milpwaste.reports.bars import Bars, decimals_for
from milpwaste.reports.council.terms import three_digits
from milpwaste.reports.council.today import TwoPlans
from milpwaste.reports.phrases import change_words, money, percent
from milpwaste.reports.sheets import Report

STUDIES = ("designs", "against_optimum")
"""The keys of a result that hold one."""


class Saving(Report):
    """What `against_optimum` returns. `export` writes it as a page with both maps, or as a workbook.

    Attributes:
        amount: How much less the best plan costs than the given one. `None` if no best plan was found.
        opens: The facilities that only the best plan has open.
        closes: The facilities that only the given plan has open.
        best (Result): The result that holds the best plan.
        today (Result): The given plan, with its costs and its `by_source`.
        breaches (tuple[str, ...]): A sentence for each rule that the given plan breaks.
    """

    def __init__(self, content: Mapping[str, Any], today: Result, best: Result, breaches: Sequence[str]) -> None:
        self._content, self.today, self.best, self.breaches = content, today, best, tuple(breaches)
        self.amount: float | None = content["saving"]
        self.opens: list[str] = content["opens"]
        self.closes: list[str] = content["closes"]
        sheets = [*map(best.units.label, saving_sheets(content, best.units))]
        super().__init__(sheets, f"{best.instance}: today against the best plan", _conclusion(content, best.units))

    @cached_property
    def two_plans(self) -> TwoPlans | None:
        """None if no best plan was found."""
        return None if self.amount is None else TwoPlans(self.today, self.best, self._content)

    def all_sheets(self) -> Sequence[Sheet]:
        if (plans := self.two_plans) is None:
            return self.sheets
        return [*self.sheets, *map(plans.terms.units.label, (plans.towns_sheet(), plans.sites_sheet()))]

    def charts(self) -> list[Bars]:
        if (plans := self.two_plans) is None or not (parts := self._content["costs"]):
            return []
        sides, terms = {"today": "today", "the best plan": "best"}, plans.terms
        costs = {name: [three_digits(terms.yearly(row[side])) for row in parts] for name, side in sides.items()}
        axis, names = terms.units.heading(f"Cost{terms.a_year}", "money"), [row["part"] for row in parts]
        return [Bars("Cost by part", axis, names, costs, False, decimals_for(costs["today"]), terms.level_note())]

    def to_dict(self) -> dict[str, Any]:
        return dict(self._content)


def study_sheets(result: Result) -> list[Sheet]:
    """Of the studies that a result carries."""
    details = result.details
    designs = [_designs_sheet(details["designs"])] if "designs" in details else []
    return designs + (saving_sheets(details["against_optimum"], result.units) if "against_optimum" in details else [])


def saving_sheets(content: Mapping[str, Any], units: UnitNames) -> list[Sheet]:
    parts = [*content["costs"], {"part": "total", "today": content["today"], "best": content["best"]}]
    has_best = content["best"] is not None
    rows = [
        [row["part"], row["today"], *([row["best"], row["today"] - row["best"]] if has_best else [None] * 2)]
        for row in parts
    ]
    fields = [Field("Cost"), *(Field(heading, 2, "money") for heading in ("This plan", "Best plan", "Saving"))]
    sheets = [Sheet("Against the optimum", fields, rows, _conclusion(content, units))]
    if moves := [[row["id"], listing(row["today"]), listing(row["best"])] for row in content["rerouted"]]:
        sheets.append(
            Sheet("Waste that goes elsewhere", [Field("From"), Field("This plan"), Field("Best plan")], moves)
        )
    return sheets


def _conclusion(content: Mapping[str, Any], units: UnitNames) -> str:
    if content["best"] is None:
        return f"There is no best plan to compare with: the solve ended as {content['status']}."
    which = (
        "Estimated by sampling, the best design"
        if content["estimated"]
        else "The optimum"
        if content["status"] == "optimal"
        else "The best plan found"
    )
    change = change_words(content["opens"], content["closes"], content.get("retimed", ()))
    broken = "" if content["today_keeps_the_rules"] else " This plan breaks rules that the other keeps."
    if content["saving"] > 0 or content["today_keeps_the_rules"]:
        return _saving_words(content, which, change, units) + broken
    return f"This plan breaks rules, so its cost cannot be compared. For the best plan: {change}."


def _saving_words(content: Mapping[str, Any], which: str, change: str, units: UnitNames) -> str:
    if abs(content["saving"]) <= 1e-9 * abs(content["today"]):
        return f"{which} saves nothing."
    share = f" ({percent(abs(content['saving_percent']))})" if content["saving_percent"] else ""
    effect = "saves" if content["saving"] > 0 else "costs an extra"
    return f"{which} {effect} {money(abs(content['saving']), units)}{share}: {change}."


def _designs_sheet(rows: Sequence[Mapping[str, Any]]) -> Sheet:
    fields = {
        "rank": Field("Rank", 0),
        "objective": Field("Cost", 2, "money"),
        "extra_cost": Field("Extra", 2, "money"),
        "extra_percent": Field("Extra %", 2),
        "proven": Field("Proven"),
        "change": Field("Against the plan"),
    }
    shown = ({**row, "change": change_words(row["opens"], row["closes"], row.get("retimed", ()))} for row in rows)
    return Sheet.of("The best designs", fields, shown, "Proven means that no cheaper design is missing from the list.")
