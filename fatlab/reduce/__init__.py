"""From Recordings and Tables to Specimens and fatigue limits."""
