"""The Design check page."""
