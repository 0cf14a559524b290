"""Kills the server and its workers at random, and checks that nothing is lost."""
