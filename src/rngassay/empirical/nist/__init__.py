"""The fifteen tests of NIST SP 800-22."""
