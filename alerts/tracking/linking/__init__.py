"""Linking: which heat is which fire. It knows nothing of alerts."""
