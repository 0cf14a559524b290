"""What each mechanism of the adaptive engine is worth."""
