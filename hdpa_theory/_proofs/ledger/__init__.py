"""The claims about the paper and about the library's closed forms."""
