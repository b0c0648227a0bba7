"""From arrays, frames and blocks to a cleaned, equalised matrix and its spectrum."""
