"""What a report is made of, apart from its format."""
