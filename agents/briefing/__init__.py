"""Each rep's daily briefing."""
