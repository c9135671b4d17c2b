from nukipa.core.files.services import delete_expired_files
from nukipa.core.jobs.schedule import every_few_minutes

every_few_minutes(delete_expired_files)
