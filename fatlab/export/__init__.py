"""A card as files: one module or package a target."""
