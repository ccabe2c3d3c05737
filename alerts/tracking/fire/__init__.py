"""What the tracker remembers: each fire's record, and the past of each place."""
