"""Residue discs, logarithms at the cusps, and the two integrators."""
