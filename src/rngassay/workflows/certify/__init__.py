"""Certification: the batteries of each level, the retests of suspects, and the meaning of each failure."""
