"""The proven gap of `auto` after a minute, beside cold `milp`, SCIP and CP-SAT. One solve at a time."""

from cases import OPTIMAL, cases
from common import Answer, arguments, chosen_models, ours, print_header, print_row, warm_up
from rivals import cp_sat, scip, scip_on_our_model

import milpwaste as mw


def cell(answer: Answer | None, limit: float) -> str:
    if answer is None:
        return ""
    if answer.objective is None or answer.bound is None:
        return "no plan" if answer.objective is None else "no bound"
    gap = 100 * abs(answer.objective - answer.bound) / answer.objective  # two sample means may cross
    return f"{gap:.2f}%" + (f" in {max(answer.seconds, 1):.0f} s" if answer.seconds < 0.95 * limit else "")


def rivals(instance: mw.Instance, limit: float) -> list[Answer | None]:
    cold = ours(instance, "milp", limit)[0]
    if instance.model == "collection":
        return [cold, scip(instance, limit), cp_sat(instance, limit)]
    is_sampled = instance.drawn(0) is not instance
    return [cold, None if is_sampled else scip_on_our_model(instance, limit)]


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=101, help="of the generated instances")
    parser.add_argument("--only", default="", help="a part of the instances' names")
    parser.add_argument("--rivals", choices=("none", "some", "all"), default="some")
    options = parser.parse_args()
    limit = options.time_limit
    warm_up()
    for model in chosen_models(options):
        names = ["`milp`", "SCIP", "CP-SAT"][: 3 if model == "collection" else 2]
        print_header("Instance", "Target", "`auto`", "Its plan", "Over the best known", "GB", *names)
        for case in (case for case in cases(model, options.data, options.seed) if options.only in case.name):
            auto, memory = ours(case.instance, "auto", limit)
            over = f"{auto.objective / case.best_known - 1:+z.2%}" if case.best_known else ""
            others = [None] * len(names)
            if options.rivals == "all" or (options.rivals == "some" and case.with_rivals):
                others = rivals(case.instance, limit)
            target = "optimal" if case.target == OPTIMAL else f"{case.target:g}%"
            figures = (cell(auto, limit), f"{auto.objective:,.0f}", over, f"{memory:.1f}")
            print_row(case.name, target, *figures, *(cell(answer, limit) for answer in others))


if __name__ == "__main__":
    main()
