"""How far `auto` is ever behind cold `milp`, on the small reference instances and on fresh ones."""

from common import arguments, chosen_models, print_header, print_row, reference_instances, warm_up

import milpwaste as mw

FRESH = {
    "collection": [{"size": size} for size in (10, 20, 30)],
    "municipal": [{"size": size} for size in (1, 2, 3)],
    "disaster": [{"size": size} for size in (1, 3, 5)],
    "demolition": [{"size": size} for size in (1, 2)],
    "bulky": [{"size": size} for size in (15, 50)],
}
SEEDS = (101, 102)


def main() -> None:
    options = arguments(__doc__).parse_args()
    warm_up()
    print_header("Model", "Instances", "`auto` in all (s)", "`milp` in all (s)", "`auto` behind by at most (s)", "On")
    for model in (model for model in chosen_models(options) if model in FRESH):
        instances = [instance for _, instance, _ in reference_instances(options.data, model, "small")]
        instances += [mw.generate(model, seed=seed, **recipe) for recipe in FRESH[model] for seed in SEEDS]
        auto, cold = zip(*([seconds(instance, method) for method in ("auto", "milp")] for instance in instances))
        behind, name = max((ours - theirs, each.name) for ours, theirs, each in zip(auto, cold, instances))
        print_row(model, len(instances), f"{sum(auto):.1f}", f"{sum(cold):.1f}", f"{behind:.2f}", name)


def seconds(instance: mw.Instance, method: str) -> float:
    mw.solve(mw.example(instance.model))  # a long solve ends the worker, and the next would pay for its start
    result = mw.solve(instance, method=method)
    assert result.status == "optimal", (instance.name, method)
    return result.seconds


if __name__ == "__main__":
    main()
