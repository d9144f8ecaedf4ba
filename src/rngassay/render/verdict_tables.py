"""The tables of a certificate and of a suite's check: what they concluded from their runs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from rngassay.records.certificate import Certificate
from rngassay.records.check import SuiteResult
from rngassay.render import certificate as certificates
from rngassay.render.check import summary_sentences, tone
from rngassay.render.run_tables import MARKS_EXPLAINED, identity, provenance
from rngassay.render.table import Cell, Table, words


def _identity(certificate: Certificate, battery: str) -> dict[str, Any]:
    return identity(certificate.parts[0].result) | {"battery": battery, "verdict": certificate.verdict}


def _caption(certificate: Certificate, *sentences: str) -> str:
    version = certificate.versions.get("rngassay", "?")
    return " ".join([*sentences, f"Seed {certificate.seed}; rngassay {version}."])


def certificate_table(certificate: Certificate) -> Iterator[Table]:
    table = certificates.parts_table(certificate)
    verdict = f"Certificate of {certificates.heading(certificate)}: {certificate.verdict}."
    said = [
        verdict,
        *certificates.sentences(certificate),
        *certificate.notes,
        *certificates.open_questions(certificate),
    ]
    records = [
        _identity(certificate, part.name) | {"status": part.result.verdict} | part.result.summary.model_dump()
        for part in certificate.parts
    ]
    yield replace(table, caption=_caption(certificate, *said, table.caption), records=records)


def flaws_table(certificate: Certificate) -> Iterator[Table]:
    if flaws := certificates.flaws(certificate):
        yield Table(
            _caption(certificate, f"The flaws of {certificates.heading(certificate)}, the gravest first."),
            words("Flaw", "Bits", "Found by"),
            [[group[0].title, bits, certificates.found_by(group)] for group, bits in flaws],
            [_identity(certificate, each.part) | each.model_dump(exclude={"part"}) for each in certificate.failures],
        )


def retests_table(certificate: Certificate) -> Iterator[Table]:
    if certificate.retests:
        table = certificates.retests_table(certificate)
        records = [
            _identity(certificate, retest.part)
            | {"statistic": retest.first.name, "p": retest.first.p}
            | retest.model_dump(exclude={"part", "first"})
            for retest in certificate.retests
        ]
        about = f"The retests of {certificates.heading(certificate)}."
        yield replace(table, caption=_caption(certificate, about, table.caption), records=records)


def checks_table(suite: SuiteResult) -> Iterator[Table]:
    results = [outcome.result for outcome in suite.checks if outcome.result]
    said = [f"The suite {suite.name}: {suite.verdict}.", *summary_sentences(suite)[:2]]
    said += [MARKS_EXPLAINED.replace("a suspect", "a change or an accepted failure")]
    shared = {"suite": suite.name, "seed": suite.seed, "verdict": suite.verdict}
    yield Table(
        " ".join([*said, provenance(results)] if results else said),
        words("Check", "Status", "Findings"),
        [
            [outcome.id if number == 0 else "", Cell(outcome.status, tone(outcome)) if number == 0 else "", finding]
            for outcome in suite.checks
            for number, finding in enumerate(outcome.findings or [""])
        ],
        [
            shared
            | {"label": each.id, "status": each.status, "failed": each.failed, "remarks": "; ".join(each.findings)}
            for each in suite.checks
        ],
    )
