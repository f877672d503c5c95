"""The parts of a plot: its axes, what is drawn on it, and its menu."""
