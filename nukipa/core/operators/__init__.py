"""The Django admin: for operators, one chosen workspace at a time."""
