"""Solves the OR-Library and Holmberg files with no gap allowed, and holds each to its published optimum."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path

from common import arguments, print_header, print_row, records, warm_up

import milpwaste as mw

Case = tuple[mw.Instance, str]


def orlib(public: Path, single_source: bool) -> Iterator[Case]:
    for row in records(public / "orlib" / "optima.csv"):
        instance = mw.read(
            public / "orlib" / row["instance"], format="orlib", settings={"single_source": single_source}
        )
        yield instance, row["single_source_optimum" if single_source else "split_optimum"]


def holmberg(public: Path, count: int) -> Iterator[Case]:
    for row in records(public / "holmberg" / "optima.csv")[:count]:
        yield mw.read(public / "holmberg" / row["instance"], format="holmberg"), row["optimum"]


def meets(result: mw.Result, published: str) -> bool:
    if published == "infeasible":
        return result.status == "infeasible"
    return result.status == "optimal" and math.isclose(result.objective, float(published), rel_tol=1e-6)


def main() -> int:
    parser = arguments(__doc__, by_model=False)
    parser.add_argument("--holmberg", type=int, default=71, help="how many of Holmberg's files")
    parser.add_argument("--methods", default="auto,milp")
    parser.add_argument("--time-limit", type=float, default=120, help="for each file")
    options = parser.parse_args()
    public, misses = options.data / "public", 0
    sets = {
        "OR-Library, split": list(orlib(public, single_source=False)),
        "OR-Library, single-source": list(orlib(public, single_source=True)),
        f"Holmberg p1 to p{options.holmberg}": list(holmberg(public, options.holmberg)),
    }
    warm_up()
    print_header("Set", "Method", "Met", "Seconds in all", "Slowest", "Missed")
    for name, cases in sets.items():
        for method in options.methods.split(","):
            results = [mw.solve(instance, method=method, gap=0, time_limit=options.time_limit) for instance, _ in cases]
            missed = [result.instance for result, (_, optimum) in zip(results, cases) if not meets(result, optimum)]
            seconds = [result.seconds for result in results]
            met = f"{len(cases) - len(missed)} of {len(cases)}"
            print_row(name, method, met, f"{sum(seconds):.1f}", f"{max(seconds):.1f}", ", ".join(missed))
            misses += len(missed)
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
