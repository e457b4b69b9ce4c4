"""`search` alone in ten seconds, against the best known plan and the best of the paper's methods."""

from common import arguments, chosen_models, print_header, print_row, reference_instances, warm_up

import milpwaste as mw
from milpwaste.modelling.definition import model_named

SECONDS = 10


def main() -> None:
    options = arguments(__doc__).parse_args()
    warm_up()
    print_header("Instance", "`search` over the best known", "The best published method over it")
    for model in chosen_models(options):
        for name, instance, best_known in reference_instances(options.data, model, "large"):
            costs = [
                mw.solve(instance, method=method, time_limit=SECONDS).objective
                for method in ("search", *model_named(model).published)
            ]
            pair = (costs[0], min(filter(None, costs[1:]), default=None))
            print_row(name, *(f"{cost / best_known - 1:+z.2%}" if cost else "no plan" for cost in pair))


if __name__ == "__main__":
    main()
