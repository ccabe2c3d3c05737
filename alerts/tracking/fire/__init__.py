"""What the tracker remembers: each fire's record, and the past of each place."""

STATE_PREFIX = "track/"
"""The keys of all its records start with this."""
