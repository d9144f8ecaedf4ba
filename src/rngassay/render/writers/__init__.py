"""One module for each output format. A writer draws a document, and knows nothing about records."""
