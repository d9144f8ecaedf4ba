"""The code behind tools/make_reference.py: one module for each page, and what the two share."""
