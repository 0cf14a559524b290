"""Problems and search settings, from Python values to messages."""
