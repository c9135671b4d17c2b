"""Erasure, subject export and retention."""
