"""How `auto`'s time and memory grow, from each paper's largest size to ten times that."""

from common import arguments, chosen_models, ours, print_header, print_row, warm_up
from proven_gaps import cell

import milpwaste as mw

LARGEST = {
    "collection": {"size": 500, "sites": 100},
    "municipal": {
        **{"sources": 24, "stations": 23, "recycling_centres": 23},
        **{"treatment_sites": 22, "landfills": 22, "hazardous_landfills": 22},
    },
    "disaster": {"zones": 1000, "collection_sites": 100, "processing_sites": 50, "landfills": 45, "markets": 30},
    "demolition": {"projects": 30, "depots": 10, "centres": 20},
    "bulky": {"size": 200, "sites": 7, "scenarios": 5},
    "network": {"size": 330, "sites": 50},
}
"""The counts that are multiplied. Demolition's are ours, as its paper has four projects; and so are network's."""
UNCHANGED = {"disaster": {"technologies": 5}}


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--factors", type=int, nargs="+", default=[3, 10])
    parser.add_argument("--seed", type=int, default=101)
    options = parser.parse_args()
    warm_up()
    print_header("Model", "Factor", "Counts", "First plan (s)", "Back after (s)", "Proven gap", "GB")
    for model in chosen_models(options):
        for factor in options.factors:
            counts = {name: factor * count for name, count in LARGEST[model].items()}
            instance = mw.generate(model, seed=options.seed, **counts, **UNCHANGED.get(model, {}))
            answer, memory = ours(instance, "auto", options.time_limit)
            times = (f"{answer.first_plan:.1f}", f"{answer.seconds:.1f}")
            sizes = " / ".join(f"{count:,}" for count in counts.values())
            print_row(model, factor, sizes, *times, cell(answer, 0), f"{memory:.1f}")


if __name__ == "__main__":
    main()
