"""Model declarations, the Fit record and the equations. Nothing here knows of files."""
