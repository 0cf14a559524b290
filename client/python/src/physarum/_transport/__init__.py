"""Reaching a server: channels, credentials, and the private server."""
