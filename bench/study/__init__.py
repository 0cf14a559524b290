"""The study of section 4 of the paper, repeated. docs/study.md has the method and the results."""
