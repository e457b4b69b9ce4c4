"""What a warm start buys: the time to the proof of `milp`, cold and from a heuristic, whose own time counts.

Each run has one thread, and they go side by side on the machine's cores.
"""

import statistics

from common import arguments, chosen_models, print_header, print_row, warm_up

import milpwaste as mw
from milpwaste.core.experiments.trials import Outcome, Trial
from milpwaste.harness.bench import Bench

RECIPES = {
    "collection": [{"size": 50, "capacity": "medium"}, {"size": 60, "capacity": "tight"}],
    "municipal": [{"size": 4}, {"size": 5}],
    "disaster": [{"size": 7}, {"size": 9}],
}
PUBLISHED = {"collection": "tabu-reinsert", "municipal": "sa", "disaster": "de"}
LEAST_COLD_SECONDS = 3
"""An instance that the cold solver proves sooner, or not at all, is listed but not counted."""


def seconds(outcome: Outcome) -> str:
    return f"{outcome.seconds:.1f}" if outcome.status == "optimal" else "no proof"


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--time-limit", type=float, default=100)
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102])
    options = parser.parse_args()
    warm_up()
    print_header(
        "Instance", "Seed", "Cold (s)", "From `search` (s)", "Times as fast", "From the paper's (s)", "Times as fast"
    )
    groups = {}
    for model in (model for model in chosen_models(options) if model in RECIPES):
        for instance, seed in (
            (mw.generate(model, seed=s, **each), s) for each in RECIPES[model] for s in options.seeds
        ):
            starts = (None, "search", PUBLISHED[model])
            groups[instance.name, seed] = [
                Trial(instance, "milp", 0, options.time_limit, warm_start=each) for each in starts
            ]
    with Bench() as bench:
        outcomes = bench.run_groups(groups)
    counted = []
    for (name, seed), (cold, *warm) in outcomes.items():
        ratios = [cold.seconds / each.seconds for each in warm]
        if counts := cold.status == "optimal" and cold.seconds >= LEAST_COLD_SECONDS:
            counted.append(ratios)
        cells = [cell for each, ratio in zip(warm, ratios) for cell in (seconds(each), f"{ratio:.1f}" * counts)]
        print_row(name, str(seed), seconds(cold), *cells)
    means = [f"{statistics.geometric_mean(column):.2f}" for column in zip(*counted)]
    print_row("Geometric mean", "", "", "", means[0], "", means[1])


if __name__ == "__main__":
    main()
