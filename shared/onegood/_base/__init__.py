"""What every other part is built from: errors, JSON, exact numbers, models and goods."""
