from crm.routing.models import FirstResponse
from nukipa.core.personal_data import declare

declare(FirstResponse, "First responses", blanked={"due_at": None})
