"""The schemes that a synthesis found."""
