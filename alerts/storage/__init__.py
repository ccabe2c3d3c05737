"""Durable state: the store, its records, and the ledger through which both engines write them."""
