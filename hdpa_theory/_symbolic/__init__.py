"""Every closed form, once, derived from a few cited facts."""
