"""The ways in: `solve`, `Instance`, explanations, and the replay of a log."""
