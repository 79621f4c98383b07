"""What users ask for, from a source to a result. Each command is a call to one of these."""
