"""Two-stage problems in SMPS format."""
