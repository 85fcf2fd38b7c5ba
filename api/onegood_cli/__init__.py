"""The `onegood` command. Its commands and options are the contract; its modules are private."""

__all__: list[str] = []
