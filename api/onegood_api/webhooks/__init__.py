"""Webhooks: their routes, and their delivery."""
