from nukipa.core.jobs.services import outgoing_kinds
from nukipa.status.job_kinds import KINDS

outgoing_kinds.update(name for name, kind in KINDS.items() if kind.is_outgoing)
