"""The shapes of what users send and get back."""
