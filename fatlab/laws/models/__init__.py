"""One module a model, each with its declaration in `MODEL`."""
