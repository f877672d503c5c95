"""From the bytes of a file to a Recording or a Table, in internal units."""
