"""The study of section 4 of the paper, repeated: see docs/internals/study.md."""
