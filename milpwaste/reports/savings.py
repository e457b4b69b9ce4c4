"""Today's network against the optimum, and the next best designs."""

from collections.abc import Mapping, Sequence
from typing import Any

from milpwaste.core.result import Result
from milpwaste.core.sheets import Field, Sheet
from milpwaste.core.wording import listing
from milpwaste.reports.phrases import change_words, money, percent
from milpwaste.reports.sheets import Report

STUDIES = ("designs", "against_optimum")
"""The keys of a result that hold one."""


class Saving(Report):
    """What `against_optimum` returns.

    Attributes:
        amount: How much less the best plan costs than the given one. `None` if no best plan was found.
        opens: The facilities that only the best plan has open.
        closes: The facilities that only the given plan has open.
        best (Result): The result that holds the best plan.
    """

    def __init__(self, content: Mapping[str, Any], best: Result) -> None:
        self._content, self.best = content, best
        self.amount: float | None = content["saving"]
        self.opens: list[str] = content["opens"]
        self.closes: list[str] = content["closes"]
        super().__init__(saving_sheets(content), f"{best.instance}: today against the optimum", _conclusion(content))

    def to_dict(self) -> dict[str, Any]:
        return dict(self._content)


def study_sheets(result: Result) -> list[Sheet]:
    """Of the studies that a result carries."""
    details = result.details
    designs = [_designs_sheet(details["designs"])] if "designs" in details else []
    return designs + (saving_sheets(details["against_optimum"]) if "against_optimum" in details else [])


def saving_sheets(content: Mapping[str, Any]) -> list[Sheet]:
    parts = [*content["costs"], {"part": "total", "today": content["today"], "best": content["best"]}]
    has_best = content["best"] is not None
    rows = [
        [row["part"], row["today"], *([row["best"], row["today"] - row["best"]] if has_best else [None] * 2)]
        for row in parts
    ]
    fields = [Field("Cost"), Field("This plan", 2), Field("Best plan", 2), Field("Saving", 2)]
    sheets = [Sheet("Against the optimum", fields, rows, _conclusion(content))]
    if moves := [[row["id"], listing(row["today"]), listing(row["best"])] for row in content["rerouted"]]:
        sheets.append(
            Sheet("Waste that goes elsewhere", [Field("From"), Field("This plan"), Field("Best plan")], moves)
        )
    return sheets


def _conclusion(content: Mapping[str, Any]) -> str:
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
        return _saving_words(content, which, change) + broken
    return f"This plan breaks rules, so its cost cannot be compared. For the best plan: {change}."


def _saving_words(content: Mapping[str, Any], which: str, change: str) -> str:
    if abs(content["saving"]) <= 1e-9 * abs(content["today"]):
        return f"{which} saves nothing."
    share = f" ({percent(abs(content['saving_percent']))})" if content["saving_percent"] else ""
    effect = "saves" if content["saving"] > 0 else "costs an extra"
    return f"{which} {effect} {money(abs(content['saving']))}{share}: {change}."


def _designs_sheet(rows: Sequence[Mapping[str, Any]]) -> Sheet:
    fields = {
        "rank": Field("Rank", 0),
        "objective": Field("Cost", 2),
        "extra_cost": Field("Extra", 2),
        "extra_percent": Field("Extra %", 2),
        "proven": Field("Proven"),
        "change": Field("Against the plan"),
    }
    shown = ({**row, "change": change_words(row["opens"], row["closes"], row.get("retimed", ()))} for row in rows)
    return Sheet.of("The best designs", fields, shown, "Proven means that no cheaper design is missing from the list.")
