"""The problems, and the space of designs that every contender searches."""
