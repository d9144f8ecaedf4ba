"""Runs batteries on sources. docs/architecture.md traces the flow of data through these modules."""
