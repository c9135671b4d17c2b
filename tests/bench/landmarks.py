"""What the population is known to hold at every size, so that the same requests can be made of each."""

ADMIN = "admin@bench.example"
# The oldest lead, who also has the long timeline.
RARE_PERSON = {
    "first_name": "Anna",
    "last_name": "Smithereen",
    "email": "a.s.1987@harbour-freight.example",
    "phone": "+12125550142",
}
LONG_TIMELINE = 10_000
UNCOMMON_NAME, UNCOMMON_SHARE = "whitfield", 0.003
# All on one day, weeks ago, as an import leaves it. Walking from the newest lead finds these late.
OLD_TAG = "spring fair"
