"""Work that may run in a side process."""
