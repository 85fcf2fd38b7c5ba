"""The one engine behind `solve` and `Instance`. `network` and `prices` state its invariants."""
