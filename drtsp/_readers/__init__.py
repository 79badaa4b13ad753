"""Users' files into instances and samples."""
