"""Reading the files that users bring: spreadsheets' text, and arrays."""
