"""Pages that read across every layer: Today, reports and the search palette."""
