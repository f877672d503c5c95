"""The import dialog: how each file is read, and the means to overrule it."""
