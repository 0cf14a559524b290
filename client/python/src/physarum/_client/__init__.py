"""Starting jobs and following them."""
