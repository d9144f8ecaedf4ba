"""Rendering results. `pages` turns a record into a document, and `writers` turns a document into an output format."""
