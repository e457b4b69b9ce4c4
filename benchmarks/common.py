"""What the benchmark scripts share."""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

import milpwaste as mw
from milpwaste.core.catalogue import MODELS


class Answer(NamedTuple):
    objective: float | None
    bound: float | None
    seconds: float
    first_plan: float | None = None


def arguments(description: str, *, by_model: bool = True) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    default = Path(__file__).parents[2] / "shared"
    parser.add_argument("--data", type=Path, default=default, help="the folder with public/, real/ and reference/")
    if by_model:
        parser.add_argument("--model", action="append", choices=MODELS, help="all by default")
    return parser


def chosen_models(options: argparse.Namespace) -> list[str]:
    return options.model or list(MODELS)


def reference_instances(data: Path, model: str, size: str) -> Iterator[tuple[str, mw.Instance, float]]:
    """Each with its name and its best known cost. `size` is small or large."""
    for row in records(data / "reference/values.csv"):
        path = data / "reference" / row["instance"]
        if row["size"] == size and {"setting": "model", "value": model} in records(path / "settings.csv"):
            yield path.name, mw.read(path), float(row["best_known"])


def records(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def warm_up() -> None:
    """Speeds are measured with the kernels compiled."""
    os.environ["MILPWASTE_ALWAYS_COMPILE"] = "1"
    for model in MODELS:
        mw.solve(mw.example(model))
    for model, size in (("collection", 120), ("network", 25)):  # their examples are too small to need every kernel
        mw.solve(mw.generate(model, size=size), time_limit=3)


def print_header(*headings: str) -> None:
    print_row(*headings)
    print("|---" * len(headings) + "|")


def print_row(*cells: object) -> None:
    """A row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def ours(instance: mw.Instance, method: str, seconds: float) -> tuple[Answer, float]:
    """Through the command line, so that its memory can be measured. A sampled instance answers with its two means."""
    with tempfile.TemporaryDirectory() as folder:
        mw.export(instance, folder)
        result, _, memory = measured("solve", folder, "--method", method, "--time-limit", seconds, "--json")
    objective, bound = result["objective"], result["bound"]
    if means := result.get("sampling"):
        objective, bound = (means[side] and means[side]["mean"] for side in ("upper", "lower"))
    first_plan = next((point["seconds"] for point in result["history"] if point["objective"] is not None), None)
    return Answer(objective, bound, result["seconds"], first_plan), memory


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
