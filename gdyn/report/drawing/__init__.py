"""What a figure shows and where each part of it goes, for every renderer alike."""
