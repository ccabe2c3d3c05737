"""Telling: what a reader is due, given how a fire stands and what that reader last heard."""
