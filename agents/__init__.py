"""The CRM's tools for language models, and the ways to reach them: the team, MCP and A2A."""
