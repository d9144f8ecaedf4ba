"""Write the manual's two generated pages: the API reference and the test reference.

python tools/make_reference.py            write both pages
python tools/make_reference.py --check    write nothing, and exit with 1 if a page differs from what the code gives
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from reference.api import api_reference
from reference.empirical import empirical_reference

ROOT = Path(__file__).resolve().parents[1]
COMMAND = "python tools/make_reference.py"
PAGES: dict[str, Callable[[], str]] = {
    "docs/api-reference.md": api_reference,
    "docs/test-reference.md": empirical_reference,
}


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--check", action="store_true", help="only report the pages that are stale")
    check = parser.parse_args(arguments).check
    status = 0
    for name, make in PAGES.items():
        page = ROOT / name
        text = f"<!-- Generated from the source by `{COMMAND}`. Edit the source, not this page. -->\n\n{make()}\n"
        if not check:
            page.write_text(text, encoding="utf-8", newline="\n")
        elif not page.exists() or page.read_text(encoding="utf-8") != text:
            print(f"{name} is stale. Remake it with: {COMMAND}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
