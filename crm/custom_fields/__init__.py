"""Typed definitions for keys of a contact's `custom`. A key with no definition takes any value."""
