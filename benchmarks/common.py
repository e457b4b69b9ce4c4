"""What the benchmark scripts share."""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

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


def measured(*words: object) -> tuple[dict, float, float]:
    """The result, the wall-clock seconds, and the peak memory of all its processes in GB."""
    with tempfile.TemporaryFile() as output:
        started, peak = time.monotonic(), 0
        command = psutil.Popen(
            [sys.executable, "-m", "milpwaste", *map(str, words)], stdout=output, stderr=subprocess.DEVNULL
        )
        while command.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (command, *command.children(recursive=True))))
            time.sleep(0.05)
        seconds = time.monotonic() - started
        output.seek(0)
        return json.load(output), seconds, peak / 1e9
