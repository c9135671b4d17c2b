"""Each tool is declared once, over the same services as the dashboard and the API."""

from agents.tools import contacts, insight, pipeline, proposals  # noqa: F401
from agents.tools.registry import Tool, ToolError, on_behalf_of, tools

__all__ = ["Tool", "ToolError", "on_behalf_of", "tools"]
