"""Finds goods, agents and wants in sheets of cells, whatever file they came from."""
