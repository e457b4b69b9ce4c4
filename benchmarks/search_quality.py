"""Collection's `search` alone in ten seconds, against the best known plan and the best of the paper's methods."""

from pathlib import Path

from common import arguments, print_header, print_row, records, warm_up

import milpwaste as mw
from milpwaste.solving.registry import model_named

SECONDS = 10


def main() -> None:
    reference = arguments(__doc__).parse_args().data / "reference"
    warm_up()
    print_header("Instance", "`search` over the best known", "The best published method over it")
    for row in records(reference / "values.csv"):
        if row["size"] == "large" and (instance := mw.read(reference / row["instance"])).model == "collection":
            ours = mw.solve(instance, method="search", time_limit=SECONDS).objective
            published = list(model_named("collection").published)
            comparison = mw.compare(instance, published, runs=1, time_limit=SECONDS, exact_time_limit=0.1)
            over = (f"{cost / float(row['best_known']) - 1:+z.2%}" for cost in (ours, comparison.rows["best"].min()))
            print_row(Path(row["instance"]).name, *over)


if __name__ == "__main__":
    main()
