"""The live dashboard, measured in Chromium."""
