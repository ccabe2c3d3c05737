"""Fires as readers see them: GeoJSON, outlines and explanations."""
