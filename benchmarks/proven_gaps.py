"""The proven gap of collection's `auto` after a minute, beside cold `milp`, SCIP and CP-SAT. One solve at a time."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from common import arguments, measured, print_header, print_row, records, warm_up
from rivals import Answer, cp_sat, scip

import milpwaste as mw
from milpwaste.problems.result import gap_percent

CAPACITIES = ("tight", "medium", "loose")
TARGETS = {(100, "tight"): 0.05, (500, "tight"): 0.05, (100, "medium"): 0.5, (100, "loose"): 0.5}


class Case(NamedTuple):
    name: str
    instance: mw.Instance
    target: float
    best_known: float | None = None
    with_rivals: bool = False


def cases(data: Path, seed: int) -> Iterator[Case]:
    known = {Path(row["instance"]).name: float(row["best_known"]) for row in records(data / "reference/values.csv")}
    kinds = [(size, capacity, TARGETS.get((size, capacity), 1.0)) for size in (100, 500) for capacity in CAPACITIES]
    for size, capacity, target in kinds:
        name = f"collection-{size}-{capacity}"
        yield Case(name, mw.read(data / "reference" / name), target, known[name], with_rivals=True)
    yield Case("emilia-romagna", mw.read(data / "real/emilia-romagna"), 0.5, known["emilia-romagna"], with_rivals=True)
    for row in records(data / "public/yang/optima.csv"):
        instance = mw.read(data / "public/yang" / row["instance"], format="holmberg")
        yield Case(f"Yang {Path(row['instance']).stem}", instance, 0.5, float(row["optimum"]))
    for size, capacity, target in kinds:
        yield Case(
            f"{size} {capacity}, seed {seed}",
            mw.generate("collection", size=size, capacity=capacity, seed=seed),
            target,
        )
    yield Case(f"5,000 by 1,000, seed {seed}", mw.generate("collection", size=5000, sites=1000, seed=seed), 5)


def ours(instance: mw.Instance, method: str, seconds: float) -> tuple[Answer, float]:
    """Through the command line, so that its memory can be measured."""
    with tempfile.TemporaryDirectory() as folder:
        mw.export(instance, folder)
        result, _, memory = measured("solve", folder, "--method", method, "--time-limit", seconds, "--json")
    return Answer(result["objective"], result["bound"], result["seconds"]), memory


def cell(answer: Answer, limit: float) -> str:
    gap = gap_percent(answer.objective, answer.bound)
    if gap is None:
        return "no plan" if answer.objective is None else "no bound"
    return f"{gap:.2f}%" + (f" in {answer.seconds:.0f} s" if answer.seconds < 0.95 * limit else "")


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=101, help="of the generated instances")
    parser.add_argument("--only", default="", help="a part of the instances' names")
    parser.add_argument("--rivals", choices=("none", "some", "all"), default="some")
    options = parser.parse_args()
    limit = options.time_limit
    warm_up()
    print_header("Instance", "Target", "`auto`", "Its plan", "Over the best known", "GB", "`milp`", "SCIP", "CP-SAT")
    for case in (case for case in cases(options.data, options.seed) if options.only in case.name):
        auto, memory = ours(case.instance, "auto", limit)
        over = f"{auto.objective / case.best_known - 1:+z.2%}" if case.best_known else ""
        others = ["", "", ""]
        if options.rivals == "all" or (options.rivals == "some" and case.with_rivals):
            answers = ours(case.instance, "milp", limit)[0], scip(case.instance, limit), cp_sat(case.instance, limit)
            others = [cell(answer, limit) for answer in answers]
        print_row(
            case.name, f"{case.target:g}%", cell(auto, limit), f"{auto.objective:,.0f}", over, f"{memory:.1f}", *others
        )


if __name__ == "__main__":
    main()
