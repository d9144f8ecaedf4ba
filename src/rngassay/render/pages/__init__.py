"""What to say about each kind of record, as the blocks of a document. Nothing here knows an output format."""
