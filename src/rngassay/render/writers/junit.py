"""JUnit XML, for a CI server."""

import re
from xml.etree import ElementTree

from rngassay.core.text import printable
from rngassay.render.document import Document, Table
from rngassay.render.writers.base import blocks_of


def _xml_text(text: str) -> str:
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))


def write(document: Document) -> str:
    """Each record is a test case: its `name`, `seconds`, `problem` (a JUnit tag or None), `message` and `lines`."""
    cases = [record for table in blocks_of(document, Table) for record in table.records]
    root, name = ElementTree.Element("testsuites"), _xml_text(document.title)
    suite = ElementTree.SubElement(root, "testsuite", name=name, tests=str(len(cases)))
    for case in cases:
        attributes = {
            "classname": f"rngassay.{name}",
            "name": _xml_text(case["name"]),
            "time": f"{case['seconds']:.3f}",
        }
        element = ElementTree.SubElement(suite, "testcase", attributes)
        message = {"message": _xml_text(case["message"])} if case["problem"] else {}
        output = ElementTree.SubElement(element, case["problem"] or "system-out", message)
        output.text = _xml_text("\n".join(case["lines"]))
    for attribute, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(attribute, str(len(suite.findall(f"testcase/{tag}"))))
    suite.set("time", f"{sum(case['seconds'] for case in cases):.3f}")
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
