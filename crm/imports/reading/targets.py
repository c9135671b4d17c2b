"""Where a column can go, and the headers that lead there."""

import re
import unicodedata

from crm.contacts.models import UTM_FIELDS

# Each target has its label and its headers, best first. Case, accents, spacing and punctuation do not count.
_VOCABULARY = {
    "email": (
        "Email",
        "email, email address, primary email, work email, business email, email work, mail, emails, "
        "email adresse, mailadresse, mail address, adresse email, adresse mail, courriel, adresse de messagerie, "
        "adresse electronique, adresse courriel, mel, correo, correo electronico, direccion de correo electronico, "
        "direccion de correo, email addresses, email id, email home, home email, personal email, email other, "
        "other email, secondary email, alternate email, additional email addresses",
    ),
    "phone": (
        "Phone",
        "phone, phone number, primary phone, first phone, telephone, telephone number, tel, phone no, "
        "tel no, telefon, telefonnummer, tel nr, rufnummer, numero de telephone, telefono, numero de telefono, phones, "
        "phone numbers, contact number, mobile, mobile phone, mobile number, mobile phone number, phone mobile, cell, "
        "cell phone, cell number, mobil, handy, handynummer, mobiltelefon, mobilnummer, portable, telephone portable, "
        "telephone mobile, tel mobile, movil, telefono movil, celular, work direct phone, direct phone, work phone, "
        "phone work, business phone, office phone, telefon geschaftlich, telephone bureau, telefono del trabajo, "
        "home phone, phone home, telefon privat, telephone domicile, other phone, phone other, whatsapp, "
        "sms phone number, corporate phone",
    ),
    "name": (
        "Full name",
        "full name, name, contact name, display name, vollstandiger name, nom complet, nom, "
        "nombre completo, nombre, nombre y apellidos, nom et prenom, vor und nachname, contact, person, customer name, "
        "ansprechpartner, kontakt, contacto",
    ),
    "first_name": (
        "First name",
        "first name, given name, first, fname, forename, vorname, prenom, nombre de pila, nombres",
    ),
    "last_name": (
        "Last name",
        "last name, family name, surname, last, lname, nachname, familienname, nom de famille, apellidos, apellido",
    ),
    "job_title": (
        "Job title",
        "job title, position, organization title, title, role, job, designation, "
        "berufsbezeichnung, jobtitel, funktion, poste, fonction, intitule du poste, cargo, puesto",
    ),
    "company_name": (
        "Company",
        "company name, company, company account, account name, organization name, organization, "
        "organisation, organisation name, org name, org, associated company, account, employer, business name, firma, "
        "firmenname, unternehmen, unternehmensname, entreprise, societe, nom de l entreprise, empresa, "
        "nombre de la empresa, compania, organizacion",
    ),
    "address.street": (
        "Street",
        "street, street address, business street, mailing street, address street, address line, "
        "strasse, strasse geschaftlich, rue, calle",
    ),
    "address.city": (
        "City",
        "city, town, business city, mailing city, address city, ort, stadt, wohnort, "
        "ort geschaftlich, ville, ciudad, localidad",
    ),
    "address.state": (
        "State or region",
        "state, state province, state region, province, business state, mailing state, "
        "mailing state province, address region, address state, bundesland, provincia",
    ),
    "address.postal_code": (
        "Postal code",
        "postal code, zip, zip code, postcode, zip postal code, business postal code, "
        "mailing postal code, mailing zip postal code, address postal code, plz, postleitzahl, "
        "code postal, codigo postal",
    ),
    "address.country": (
        "Country",
        "country, country region, business country region, business country, mailing country, "
        "address country, land, land region, pays, pais",
    ),
    "address.formatted": (
        "Whole address",
        "address, address formatted, full address, postal address, mailing address, adresse, anschrift, direccion",
    ),
    "address": ("Address part, named after the column", ""),
    "social_links.linkedin": ("LinkedIn", "linkedin, linkedin url, linkedin profile, linkedin profile url"),
    "social_links.website": (
        "Website",
        "website, website url, web page, homepage, web, webseite, site web, sitio web, pagina web",
    ),
    "social_links.twitter": ("X (Twitter)", "twitter, twitter url, twitter username, twitter handle"),
    "social_links.facebook": ("Facebook", "facebook, facebook url"),
    "social_links.instagram": ("Instagram", "instagram, instagram url"),
    "social_links": ("Link, named after the column", ""),
    "timezone": ("Time zone", "time zone, zeitzone, fuseau horaire, zona horaria"),
    "stage": ("Stage", "stage, lifecycle stage, lead stage, phase, etape, etapa"),
    "status": ("Status", "lead status, status, statut"),
    "disqualified_reason": ("Reason for disqualifying", "disqualified reason"),
    "tags": (
        "Tags",
        "tags, tag, labels, label, group membership, categories, lists, schlagworte, schlagworter, "
        "kategorien, etiquettes, etiquetas, categorias",
    ),
    "owner": (
        "Owner",
        "owner, owner email, contact owner, lead owner, assigned to, owner name, besitzer, "
        "verantwortlicher, proprietaire, propietario, owner user id",
    ),
    "source": (
        "Source",
        "source, lead source, original source, original traffic source, quelle, origine, fuente, origen",
    ),
    **{name: (f"UTM {name.removeprefix('utm_')}", name) for name in UTM_FIELDS},
    "referrer_url": ("Referrer", "referrer url, referrer"),
    "landing_url": ("Landing page", "landing url, landing page"),
    "ip_country": ("Country by IP address", "ip country, ip country code"),
    "created_at": (
        "Created",
        "created at, create date, created date, created, created on, date created, creation date, "
        "date added, erstellt, erstellt am, erstellungsdatum, date de creation, cree le, fecha de creacion, creado",
    ),
    "note": (
        "Note",
        "note, notes, comment, comments, notiz, notizen, bemerkung, bemerkungen, kommentar, remarques, "
        "commentaire, commentaires, nota, notas, comentarios",
    ),
    "email_opted_out": (
        "Opted out of email",
        "email opted out, unsubscribed, unsubscribe, unsubscribed from all email, "
        "email opt out, opt out, opted out, has opted out of email, opted out of email, do not email, unsub time, "
        "unsub reason, unsubscribed at, unsubscribe date, is unsubscribed, email unsubscribed, clean time, abgemeldet, "
        "desabonne, desinscrit, desinscription, baja, dado de baja",
    ),
    "email_subscribed": (
        "Accepts email (no opts out)",
        "subscribed, is subscribed, marketing status, subscription status, "
        "email subscribed, email marketing status, email subscription status, opt in, opted in, email opt in, "
        "marketing opt in, accepts marketing, accepts email marketing, email consent, marketing consent, newsletter, "
        "abonniert, angemeldet, abonne, suscrito",
    ),
    "sms_opted_out": ("Opted out of SMS", "sms opted out, sms opt out, do not text, do not sms, sms unsubscribed"),
    "sms_subscribed": (
        "Accepts SMS (no opts out)",
        "sms subscribed, sms opt in, sms consent, sms marketing status, accepts sms marketing",
    ),
    "do_not_contact": (
        "Do not contact",
        "do not contact, do not call, dnc, nicht kontaktieren, kontaktsperre, "
        "werbesperre, ne pas contacter, no contactar",
    ),
    "contact_allowed": ("May be contacted (no opts out)", "ok to contact, can contact, may contact, contactable"),
    "is_test": ("Test contact", "is test"),
    "is_spam": ("Spam", "is spam"),
    "external_ids.hubspot": ("HubSpot id", "hubspot id, hubspot contact id, hs object id"),
    "external_ids.salesforce": ("Salesforce id", "salesforce id"),
    "external_ids.pipedrive": ("Pipedrive id", "pipedrive id"),
    "external_ids.mailchimp": ("Mailchimp id", "mailchimp id, euid, leid"),
    "external_ids.apollo": ("Apollo id", "apollo contact id, apollo id"),
    "external_ids": ("Id in another system, named after the column", ""),
    "company_facts.domain": ("Company domain", "company domain, company domain name, company website, domain"),
    "company_facts.industry": (
        "Industry",
        "industry, company industry, branche, secteur, secteur d activite, sector, industria",
    ),
    "company_facts.size": (
        "Number of employees",
        "employees, no of employees, number of employees, company size, "
        "employee count, mitarbeiter, mitarbeiterzahl, effectif, empleados",
    ),
    "custom": ("Custom field", ""),
    "ignore": ("Do not import", "import problem"),
}


def squash(text: str) -> str:
    """Only the letters and digits, without case or accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text.casefold()))


TARGETS = {target: label for target, (label, _) in _VOCABULARY.items()}
HEADERS = {
    squash(header): (target, rank)
    for target, (_, headers) in _VOCABULARY.items()
    for rank, header in enumerate(headers.split(", "))
    if header
}
