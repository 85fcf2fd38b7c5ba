"""Checks of anyone's allocation, by the definitions. They share no search with the solver."""
