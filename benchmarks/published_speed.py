"""Times the published heuristics at the papers' own settings and largest sizes, one run at a time."""

from common import print_header, print_row

import milpwaste as mw
from milpwaste.modelling.definition import model_named


def timed(instance: mw.Instance, method: str) -> float:
    mw.solve(mw.example(instance.model), method=method, time_limit=2)  # compiles it
    result = mw.solve(instance, method=method)
    assert result.plan, f"{method} found no plan"
    return result.seconds


def main() -> None:
    print_header("Method", "Instance", "Seconds", "Target", "Paper")
    collections = [mw.generate("collection", size=500, capacity=kind) for kind in ("tight", "medium", "loose")]
    for method in model_named("collection").published:
        slowest = max(timed(instance, method) for instance in collections)
        paper = "" if method == "pfl-g" else "308 to 1,143"
        print_row(f"`{method}`", "collection, n = 500, the slowest of three capacities", f"{slowest:.1f}", 10, paper)
    print_row("`pso`", "disaster, size 20", f"{timed(mw.generate('disaster', size=20), 'pso'):.1f}", 300, "23,000")
    sampled = mw.generate("bulky", size=50, scenarios=0)
    print_row("`harmony`", "bulky, 50 points, a whole sampling run", f"{timed(sampled, 'harmony'):.1f}", 10, 140)


if __name__ == "__main__":
    main()
