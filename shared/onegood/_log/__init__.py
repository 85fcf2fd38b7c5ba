"""The audit log: its entries, and the ledger that adds them up."""
