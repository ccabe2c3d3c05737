"""Each subscriber's durable queue, and the work of emptying it."""
