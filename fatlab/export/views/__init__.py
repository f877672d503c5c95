"""Further figures and tables about fits, as plain data for the window, terminal and workbook."""
