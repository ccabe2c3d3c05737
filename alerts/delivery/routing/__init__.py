"""Routing: which subscriber is due which message."""
