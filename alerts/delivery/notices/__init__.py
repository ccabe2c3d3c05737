"""Notices: telling subscribers when the service cannot see or deliver."""
