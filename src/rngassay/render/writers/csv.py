"""The records of a document's tables as CSV."""

import csv
import io
import json
import re
from typing import Any

from rngassay.core.text import printable
from rngassay.render.document import Document, Table
from rngassay.render.writers.base import blocks_of


def _field(value: Any) -> Any:
    """Convert a value to a CSV field.

    Text that starts with =, +, - or @ gets a leading apostrophe, so that a spreadsheet does not run it as a formula.
    """
    if isinstance(value, dict | list):
        return json.dumps(value)
    if isinstance(value, str):
        return f"'{printable(value)}" if re.match(r"\s*[=+\-@]|[\t\r]", value) else printable(value)
    return value


def write(document: Document) -> str:
    """Write the records of all the tables as one CSV text.

    If there are several kinds of table, a column `table` gives the kind of each line.
    """
    tables = blocks_of(document, Table)
    is_mixed = len({table.name for table in tables}) > 1
    records = [{"table": table.name} | record if is_mixed else record for table in tables for record in table.records]
    lines = [{name: _field(value) for name, value in record.items()} for record in records]
    out = io.StringIO()
    writer = csv.DictWriter(out, list(dict.fromkeys(name for line in lines for name in line)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(lines)
    return out.getvalue()
