"""The PDF report. Typst sets it from plain data, so no text is ever read as markup."""
