"""The tables that set a comparison beside the published values."""

from typing import Any

from milpwaste.core.sheets import Field, Sheet
from milpwaste.core.wording import listing

Row = dict[str, Any]


def files_sheet(rows: list[Row], is_one_run: bool) -> Sheet:
    columns = {
        "set": Field("Set"),
        "instance": Field("File"),
        "method": Field("Method"),
        "best_known": Field("Best known", 2),
        "bound": Field("Our bound", 2),
        "best": Field("Cost" if is_one_run else "Best", 2),
        "over_best_percent": Field("Over %" if is_one_run else "Best over %", 3),
        "over_mean_percent": Field("Mean over %", 3),
        "gap_best_to_bound_percent": Field("To bound %" if is_one_run else "Best to bound %", 3),
        "gap_mean_to_bound_percent": Field("Mean to bound %", 3),
        "mean_seconds": Field("Seconds", 1),
        "flag": Field("Flag"),
    }
    if is_one_run:
        del columns["over_mean_percent"], columns["gap_mean_to_bound_percent"]
    read = listing(dict.fromkeys(row["column"] for row in rows if row["column"]))
    note = (
        f"Over = 100 (cost - best known) / best known, with the published value of the column {read}. "
        "To bound = 100 (cost - our bound) / our bound."
    )
    if any(row["flag"] for row in rows):
        note += " A record is below the best known plan. Where a file may be misread, we contradict what is published."
    else:
        del columns["flag"]
    return Sheet.of("By file", columns, rows, note)


def sets_sheet(rows: list[Row]) -> Sheet:
    columns = {
        "set": Field("Set"),
        "method": Field("Method"),
        "files": Field("Files", 0),
        "with_plan": Field("With a plan", 0),
        "with_value": Field("With a value", 0),
        "matched": Field("Matched", 0),
        "flagged": Field("Flagged", 0),
        "mean_over_percent": Field("Mean over %", 3),
        "worst_over_percent": Field("Worst over %", 3),
        "mean_to_bound_percent": Field("Mean to bound %", 3),
        "worst_to_bound_percent": Field("Worst to bound %", 3),
        "mean_seconds": Field("Seconds", 1),
    }
    note = "Matched counts the files on which a run reached the best known. Mean and worst are of the files' mean runs."
    for key in ("with_plan", "with_value"):
        if all(row[key] == row["files"] for row in rows):
            del columns[key]
    if "with_plan" in columns or "with_value" in columns:
        note += " They leave out a file that lacks the figure."
    if not any(row["flagged"] for row in rows):
        del columns["flagged"]
    return Sheet.of("By set", columns, rows, note)
