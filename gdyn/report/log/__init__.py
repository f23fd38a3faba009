"""What was understood of a table or a recording."""
