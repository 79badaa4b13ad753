"""Any table, however it was saved: its text, cells, headers, numbers and dates."""
