"""What the benchmark scripts share."""

import argparse
import csv
from pathlib import Path

import milpwaste as mw
from milpwaste.problems.catalogue import MODELS


def arguments(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    default = Path(__file__).parents[2] / "shared"
    parser.add_argument("--data", type=Path, default=default, help="the folder with public/, real/ and reference/")
    return parser


def records(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def warm_up() -> None:
    """Speeds are measured with the kernels compiled."""
    for model in MODELS:
        mw.solve(mw.example(model))


def print_header(*headings: str) -> None:
    print_row(*headings)
    print("|---" * len(headings) + "|")


def print_row(*cells: object) -> None:
    """A row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
