"""The hdpa command."""
