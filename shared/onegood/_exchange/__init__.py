"""The exchange graph and its searches, which know no valuation and no rule."""
