"""Renew the tables of a page in docs/reproduction/, and keep the opening that is written by hand above them.

    milpwaste reproduce bulky -o fresh.md
    python docs/write_reproduction.py bulky fresh.md

Then check that the opening's sentences still agree with the figures.
"""

import argparse
from pathlib import Path

FIRST_TABLE = "\n## "


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model")
    parser.add_argument("fresh", type=Path, help="What `milpwaste reproduce` wrote.")
    given = parser.parse_args()
    page = Path(__file__).parent / "reproduction" / f"{given.model}.md"
    old, fresh = page.read_text(encoding="utf-8"), "\n" + given.fresh.read_text(encoding="utf-8")
    fresh = fresh.replace("\n### ", FIRST_TABLE)  # on the page, the tables come right under the title
    page.write_text(old[: old.index(FIRST_TABLE)] + fresh[fresh.index(FIRST_TABLE) :], encoding="utf-8")


if __name__ == "__main__":
    main()
