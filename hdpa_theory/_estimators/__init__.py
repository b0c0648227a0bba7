"""From data to spectrum to dimension, written from the definitions."""
