from crm.lists.models import SavedView
from nukipa.core.personal_data import may_mention

may_mention[SavedView] = ["name", "filters"]
