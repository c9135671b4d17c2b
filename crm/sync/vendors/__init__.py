"""One adapter for each CRM. They know its API, and nothing of contacts."""

from crm.sync.vendors.base import Vendor
from crm.sync.vendors.hubspot import HubSpot
from crm.sync.vendors.pipedrive import Pipedrive
from crm.sync.vendors.salesforce import Salesforce

VENDORS: dict[str, type[Vendor]] = {"hubspot": HubSpot, "salesforce": Salesforce, "pipedrive": Pipedrive}
