"""`onegood job`, `onegood instance` and `onegood webhook`, on top of `onegood.client`."""
