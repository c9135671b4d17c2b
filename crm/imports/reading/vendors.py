"""Tells whose export a file is, and which headers mean something else there."""

from typing import NamedTuple

OWN = "Nukipa"
READ_ONLY = (
    "id company companyid leadstate leadscore scorefit scoreintent scoretier sourceformid stagechangedat "
    "lastactivityat updatedat otheraddresses erasedat archivedat"
)


class Vendor(NamedTuple):
    name: str
    # Any one of these groups of squashed headers gives the vendor away.
    signs: tuple[str, ...]
    meanings: dict[str, str]


VENDORS = (
    Vendor(
        OWN,
        ("leadstate scoretier", "leadstate stagechangedat", "scorefit scoreintent"),
        dict.fromkeys(READ_ONLY.split(), "ignore"),
    ),
    Vendor(
        "Apollo", ("apollocontactid", "companynameforemails", "personlinkedinurl"), {"website": "company_facts.domain"}
    ),
    Vendor(
        "HubSpot",
        (
            "recordid lifecyclestage",
            "recordid contactowner",
            "recordid createdate",
            "recordid phonenumber",
            "recordid leadstatus",
            "unsubscribedfromallemail",
            "hsobjectid",
            "propertieslifecyclestage",
        ),
        dict.fromkeys(("recordid", "contactid"), "external_ids.hubspot"),
    ),
    Vendor(
        "Salesforce",
        (
            "companyaccount",
            "hasoptedoutofemail",
            "leadid leadowner",
            "leadid leadstatus",
            "leadid emailoptout",
            "contactid accountname",
            "id leadsource ownerid",
        ),
        dict.fromkeys(("leadid", "contactid", "id"), "external_ids.salesforce"),
    ),
    Vendor(
        "Pipedrive",
        (
            "personid personname",
            "personemailwork",
            "personemail",
            "personphone",
            "emailwork phonework",
            "id organization marketingstatus",
        ),
        dict.fromkeys(("personid", "id"), "external_ids.pipedrive"),
    ),
    Vendor("Google", ("email1value", "phone1value"), {}),
    Vendor("Mailchimp", ("memberrating", "euid", "optintime"), {"optintime": "created_at", "cc": "ip_country"}),
    Vendor("LinkedIn", ("connectedon",), {"url": "social_links.linkedin"}),
    Vendor(
        "Outlook",
        ("emailaddress businessphone", "email2address", "emaildisplayname", "emailaddress title jobtitle"),
        {"title": "custom"},
    ),
)


def find_vendor(squashed_headers: set[str]) -> Vendor:
    matches = (vendor for vendor in VENDORS if any(squashed_headers.issuperset(sign.split()) for sign in vendor.signs))
    return next(matches, Vendor("", (), {}))
