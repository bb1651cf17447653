"""Users' tables, read as people really save them, and written so that a spreadsheet can open them."""
