"""The card as an Excel workbook."""
