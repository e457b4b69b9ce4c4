"""Runs the command line on the large reference instances, and measures it from outside: time and memory."""

from common import arguments, measured, print_header, print_row, records, warm_up


def main() -> None:
    parser = arguments(__doc__, by_model=False)
    parser.add_argument("--time-limit", default="10")
    parser.add_argument("--only", default="", help="a part of the instances' names")
    options = parser.parse_args()
    reference = options.data / "reference"
    warm_up()
    print_header("Instance", "Back after (s)", "Memory (GB)", "Status", "Over the best known")
    for row in records(reference / "values.csv"):
        if row["size"] == "large" and options.only in row["instance"]:
            path = reference / row["instance"]
            result, seconds, memory = measured("solve", path, "--time-limit", options.time_limit, "--json")
            over = f"{result['objective'] / float(row['best_known']) - 1:.2%}" if result["objective"] else "no plan"
            print_row(path.name, f"{seconds:.1f}", f"{memory:.2f}", result["status"], over)


if __name__ == "__main__":
    main()
