"""The cost of a proposal, of memory and of the archive, each beside a peer."""
