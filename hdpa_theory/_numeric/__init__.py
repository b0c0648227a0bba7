"""The bridge to NumPy and mpmath; the model, the laws and the boundaries."""
