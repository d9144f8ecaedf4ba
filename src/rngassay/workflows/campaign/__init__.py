"""Campaigns: many runs from one plan file."""
