"""The jobs that are built from several runs of the engine. Each makes plans and returns a record."""
