"""What a warm start buys: the MILP cold and from each heuristic, on one generated instance a model."""

import milpwaste as mw
from milpwaste.core.experiments.trials import Trial
from milpwaste.harness.bench import Bench
from milpwaste.harness.warm_starts import warm_start_rows, warm_start_trials
from milpwaste.modelling.definition import model_named
from milpwaste.reports.comparisons import warm_start_sheet
from milpwaste.reports.sheets import markdown

SECONDS = 15
RECIPES = {
    "collection": {"size": 50, "capacity": "tight"},
    "municipal": {"size": 4},
    "disaster": {"size": 6},
    "demolition": {"size": 2},
    "bulky": {},
}


def main() -> None:
    rows = []
    with Bench() as bench:
        for model, recipe in RECIPES.items():
            instance = mw.generate(model, **recipe)
            heuristics = [Trial(instance, method) for method in (*model_named(model).published, "search")]
            trials = warm_start_trials(Trial(instance, "milp", time_limit=SECONDS), heuristics)
            rows += warm_start_rows(instance.name, bench.run_groups({name: [trial] for name, trial in trials.items()}))
    print(markdown(warm_start_sheet(rows)))


if __name__ == "__main__":
    main()
