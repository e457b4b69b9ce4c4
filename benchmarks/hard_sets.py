"""`auto` on the field's hard benchmark sets, against their published plans. One solve at a time."""

import json
from pathlib import Path

from common import Answer, arguments, measured, ours, print_header, print_row, records, warm_up
from proven_gaps import cell
from rivals import scip_on_our_model

import milpwaste as mw

FORMATS = {
    **{"orlib-large": "orlib", "tbed1": "avella-boccia", "pmed": "pmed"},
    **{"cpmp": "cpmp", "fernandes": "fernandes", "yang": "holmberg"},
}
SETTINGS = {"orlib-large": {"single_source": "yes"}}
RECORDS = Path(__file__).with_name("records")
ROUNDING = 0.01
"""Of a published value."""


def solved(path: Path, name: str, seconds: float) -> dict:
    settings = [word for each in SETTINGS.get(name, {}).items() for word in ("--set", "=".join(each))]
    return measured("solve", path, "--format", FORMATS[name], *settings, "--time-limit", seconds, "--json")[0]


def keep_record(path: Path, result: dict) -> None:
    """Unless a cheaper plan is kept already."""
    file = RECORDS / f"{path.stem}.json"
    if not file.exists() or result["objective"] < json.loads(file.read_text())["cost"]:
        RECORDS.mkdir(exist_ok=True)
        flows = [[flow["from"], flow["to"], round(flow["amount"], 6)] for flow in result["flows"]]
        file.write_text(json.dumps({"cost": result["objective"], "from, to, amount": flows}) + "\n")


def main() -> None:
    parser = arguments(__doc__, by_model=False)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--set", action="append", choices=FORMATS, dest="sets", help="all by default")
    parser.add_argument("--rivals", action="store_true", help="cold HiGHS and SCIP too, on each set's first file")
    options = parser.parse_args()
    limit = options.time_limit
    warm_up()
    print_header(
        "File", "Best published", "`auto`'s plan", "Over it", "Proven gap", *["`milp`", "SCIP"] * options.rivals
    )
    for name in options.sets or FORMATS:
        folder = options.data / "public" / name
        for at, row in enumerate(records(next(folder.glob("*.csv")))):
            path, published = folder / row["instance"], float(row.get("best_known") or row["optimum"])
            result = solved(path, name, limit)
            answer = Answer(result["objective"], result["bound"], result["seconds"])
            others = [None] * 2 * options.rivals
            if answer.objective < published - ROUNDING:
                keep_record(path, result)
            if options.rivals and at == 0:
                instance = mw.read(path, format=FORMATS[name], settings=SETTINGS.get(name))
                others = [ours(instance, "milp", limit)[0], scip_on_our_model(instance, limit)]
            plans = (f"{published:,.2f}", f"{answer.objective:,.2f}", f"{answer.objective / published - 1:+z.2%}")
            print_row(path.stem, *plans, *(cell(each, limit) for each in (answer, *others)))


if __name__ == "__main__":
    main()
