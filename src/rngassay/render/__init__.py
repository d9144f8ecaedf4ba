"""Records become documents in `pages`, and documents become each output format in `writers`."""
