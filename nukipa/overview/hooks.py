from nukipa.core import work
from nukipa.overview.tallies import fold_changes

work.add_source(work.Queue.BULK, work.due_rows("workspaces_with_tally_changes", fold_changes))
