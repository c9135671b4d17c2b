"""Deals, and the workspace's pipeline of stages."""
