"""Builds the blocks of a document for each kind of record. Nothing here depends on the output format."""
