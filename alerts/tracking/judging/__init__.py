"""Describing and judging: how a fire stands now, what it is, and how much it matters."""
