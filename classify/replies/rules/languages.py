"""The usual ways to say stop in Spanish, French and German, written without accents or apostrophes."""

from classify.replies.rules.patterns import END, START, either, gap, phrases

PLEASE = either("por favor|porfa|ya|gracias|svp|stp|sil (?:vous|te) plait|merci|bitte|danke|sofort|jetzt|please")
# Each is also an everyday word, and counts only as the whole message.
WORDS = phrases(
    rf"^(?:{PLEASE} (?:[.,] )?)?"
    + either(
        "alto|basta|ya basta|baja|parar|pare|paren|para|detener|detente|cancelar|salir|fin|no mas|eliminar",
        "arret|arrete|arreter|arretez|annuler",
        "stopp|stoppen|halt|ende|beenden|aufhoren|aufhoeren|schluss|widerruf|loschen|loeschen",
    )
    + rf"(?: (?:[.,?]|{PLEASE}))*$",
    rf"{START}(?:{PLEASE} )?(?:stopp|basta|arret|arretez)(?: {PLEASE})?{END}",
)
SPANISH = phrases(
    "(?<!no )(?:deja|deje|dejen|dejar|para|pare|paren) de"
    " (?:enviar|mandar|escribir|molestar|llamar|contactar|textear)\\w*",
    "no (?:me|nos) (?:escriba|contacte|moleste|textee)[ns]?",
    f"no (?:me |nos )?(?:envie|mande|llame)[ns]? {gap(1)}(?:mas|mensajes?|textos?|nada)",
    "no (?:me )?vuelva[ns]? a (?:escribir|llamar|contactar|enviar|mandar|molestar)\\w*",
    f"no (?:quiero|deseo) (?:recibir {gap(2)}|mas |sus |tus |estos )(?:mensajes|textos|sms|nada|publicidad)",
    "no (?:quiero|deseo) que me (?:escriba|contacte|llame|mande|envie)[ns]?|no mas (?:mensajes|textos|sms)",
    f"(?:quit|sac|saqu|borr|elimin)[ae](?:n|r)?(?:me| mi numero| mis datos| este numero) de {gap(1)}(?:listas?|base)",
    "(?:borr|elimin|quit)[ae](?:n|r)? (?:mi numero|mis datos|este numero)|(?:borr|elimin)[ae]n?me",
    "(?:darme|dame|deme|denme|darse) de baja|desuscribir(?:me|se)?|cancelar (?:la |mi )?suscripcion",
    "dej[ae]n?me (?:en paz|tranquil[oa])",
)
FRENCH = phrases(
    "(?:arretez?|arreter|cessez?|cesser)"
    " (?:de (?:me |nous |m)|d)(?:envoyer|ecrire|contacter|appeler|harceler|deranger)",
    "(?:arretez?|arreter|cessez?) (?:les|ces|vos|tes) (?:sms|messages|textos|envois)",
    "(?:me |nous |m)(?:contactez?|ecrivez|ecris|envoyez|envoie|appelez|appelle|derangez) plus",
    "ne plus (?:me |nous |m)(?:contacter|ecrire|envoyer|appeler)",
    "(?:veux|souhaite|desire) (?:plus|pas) (?:recevoir|etre contactee?|de (?:vos )?(?:sms|messages))",
    "desabonne[rz]?|desabonnement|desinscri(?:re|vez|ption|s)",
    "(?:supprime|efface|retire|enleve)[zr]? (?:mon numero|mes (?:donnees|coordonnees)|moi)",
    f"laissez? moi (?:tranquille|en paix)|{START}plus de (?:sms|messages|textos)",
)
GERMAN = phrases(
    "abmelden|abbestellen|abmeldung|austragen",
    "keine (?:weiteren (?:sms|nachrichten)|(?:sms|nachrichten|anrufe) mehr|werbung)",
    f"(?:horen sie|hoeren sie|hor|hoer|hort) (?:bitte |endlich )?auf(?:{END}| mir| mich| damit)",
    f"(?:loschen|loeschen|losche?|loscht|entfernen|entferne) {gap(2)}meine (?:nummer|daten|handynummer)",
    f"meine (?:nummer|daten|handynummer) {gap(3)}(?:loschen|loeschen|entfernen)",
    f"(?:lassen sie|lass|lasst) mich {gap(1)}in ruhe",
    "nicht mehr (?:kontaktieren|schreiben|anschreiben|anrufen|kontaktiert)",
    f"(?:schreiben sie|schreib|schreibt|kontaktieren sie|kontaktiere) mi(?:r|ch) {gap(1)}(?:nicht mehr|nie wieder)",
    f"(?:nehmen|streichen|entfernen) sie mich {gap(1)}(?:aus|von)|melden sie mich {gap(1)}ab",
    "widerrufe meine einwilligung",
)
PATTERNS = (WORDS, SPANISH, FRENCH, GERMAN)
