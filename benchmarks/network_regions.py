"""The network model at a region's size: `search` alone, further rules, more time, and the front of emissions."""

import time
from collections.abc import Callable

from cases import REFERENCE
from common import arguments, ours, print_header, print_row, warm_up
from proven_gaps import cell

import milpwaste as mw

Reader = Callable[[str], mw.Instance]
SEARCH_SECONDS, FRONT_POINTS, FRONT_SECONDS = 15, 7, 120


def search_alone(read: Reader) -> None:
    print_header("Instance", "First plan (s)", f"Plan after {SEARCH_SECONDS} s")
    for name in REFERENCE["network"]:
        answer, _ = ours(read(name), "search", SEARCH_SECONDS)
        print_row(name, f"{answer.first_plan:.1f}", f"{answer.objective:,.0f}")


def with_local_rules(instance: mw.Instance) -> mw.Instance:
    """No new landfill at every other site, and at most two incinerators."""
    tables = instance.tables
    plants, banned = tables["plants"], tables["sites"]["id"][::2]
    is_banned = plants["site"].isin(banned) & (plants["technology"] == "landfill") & plants["status"].isna()
    targets = [{"measure": "plants", "technology": "incinerator", "maximum": 2}]
    return mw.from_tables(tables | {"plants": plants[~is_banned], "targets": targets})


def further_rules(read: Reader) -> None:
    print_header("Instance", "Rule", "First plan (s)", "Back after (s)", "Proven gap")
    for name, rule, changed in (
        ("network-330", "`single_source`", lambda each: mw.change(each, settings={"single_source": True})),
        ("network-330", "local bans and a target", with_local_rules),
        ("network-emilia-romagna", "`max_emissions`", lambda each: mw.change(each, settings={"max_emissions": 2.5e6})),
    ):
        answer, _ = ours(changed(read(name)), "auto", 60)
        print_row(name, rule, f"{answer.first_plan:.1f}", f"{answer.seconds:.1f}", cell(answer, 0))


def more_time(read: Reader) -> None:
    print_header("Time limit (s)", "Back after (s)", "Plan", "Bound", "Proven gap", "GB")
    for seconds in (10, 60, 600):
        answer, memory = ours(read("network-emilia-romagna"), "auto", seconds)
        costs = (f"{answer.objective:,.0f}", f"{answer.bound:,.0f}")
        print_row(seconds, f"{answer.seconds:.1f}", *costs, cell(answer, 0), f"{memory:.1f}")


def front(read: Reader) -> None:
    started = time.monotonic()
    found = mw.tradeoff(read("network-100"), FRONT_POINTS, time_limit=FRONT_SECONDS // FRONT_POINTS)
    gaps = ", ".join(f"{result.gap_percent:.2f}%" for result in found.results)
    print_header("Seconds in all", "The gap of each point")
    print_row(f"{time.monotonic() - started:.0f}", gaps)


TABLES = {"search": search_alone, "rules": further_rules, "front": front, "time": more_time}


def main() -> None:
    parser = arguments(__doc__, by_model=False)
    parser.add_argument("--table", action="append", choices=TABLES, help="all by default")
    options = parser.parse_args()
    warm_up()
    for name in options.table or TABLES:
        TABLES[name](lambda instance: mw.read(options.data / "reference" / instance))


if __name__ == "__main__":
    main()
