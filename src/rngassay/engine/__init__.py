"""Runs batteries on sources. docs/architecture.md follows a word through these modules."""
