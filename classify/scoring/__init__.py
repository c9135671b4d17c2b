"""Scores by the workspace's own rules. It needs no AI."""
