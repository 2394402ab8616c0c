"""A node's lights while Home Assistant is away."""
