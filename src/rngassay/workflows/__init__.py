"""The workflows that combine several runs of the engine. Each makes plans and returns a record."""
