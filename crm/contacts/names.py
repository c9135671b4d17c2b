TITLES = {"dr", "mr", "mrs", "ms", "miss", "prof", "herr", "frau", "mme", "sr", "sra"}


def split_name(full_name: str) -> tuple[str, str]:
    """First and last name. Reads "Last, First" and particles such as "van der"; drops "Dr." and "PhD"."""
    words = full_name.split()
    # The usual case, many times quicker than the parser.
    if len(words) <= 2 and not set(full_name) & set(",.(") and not TITLES.intersection(map(str.lower, words)):
        return " ".join(words[:1]), " ".join(words[1:])
    import nameparser

    name = nameparser.parse(full_name)
    first = f"{name.given} {name.middle}".strip()
    return (first, name.family) if first or name.family else (" ".join(words), "")
