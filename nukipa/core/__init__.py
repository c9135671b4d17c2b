"""What every feature stands on: workspaces, actors, events, jobs and the web plumbing."""
