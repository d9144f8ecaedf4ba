"""The works that a document cites, as BibTeX."""

from rngassay.core.errors import InputError
from rngassay.render.document import Document, Methods
from rngassay.render.writers.base import blocks_of


def write(document: Document) -> str:
    if text := "\n".join(methods.bibtex for methods in blocks_of(document, Methods)):
        return text
    raise InputError("these results cite nothing, so there is no BibTeX; give the results of a battery")
