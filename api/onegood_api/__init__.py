"""The HTTP API. It stores work and reads results, and never solves. Its routes are the contract."""

__all__: list[str] = []
