"""How many observations, and how many added columns, a study needs."""
