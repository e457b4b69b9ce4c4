"""How the time and memory of `milpwaste check` grow with an instance whose distances are listed."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import measured, print_header, print_row

import milpwaste as mw

SIZES = ((50, 50), (500, 500), (5000, 500))
"""Sources and sites. The second is the largest reference instance's size."""


def main() -> None:
    print_header("Rows of distances", "MB", "Seconds", "GB")
    for sources, sites in SIZES:
        instance = mw.generate("collection", size=sources, sites=sites)
        pairs = pd.MultiIndex.from_product([instance.source_ids, instance.sites.ids], names=["from", "to"])
        lengths = np.round(instance.distances["sources", "sites"].ravel() * 1.001, 3)
        with tempfile.TemporaryDirectory() as folder:
            mw.export(instance, folder)
            pd.Series(lengths, pairs, name="distance").to_csv(path := Path(folder, "distances.csv"))
            _, seconds, memory = measured("check", folder, "--json")
            print_row(f"{len(pairs):,}", f"{path.stat().st_size / 1e6:.1f}", f"{seconds:.1f}", f"{memory:.2f}")


if __name__ == "__main__":
    main()
