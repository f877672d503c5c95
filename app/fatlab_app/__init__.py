"""The fatlab window. It draws a Study and edits it; it computes nothing."""
