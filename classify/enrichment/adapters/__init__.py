from classify.enrichment.adapters.apollo import Apollo
from classify.enrichment.adapters.base import Adapter
from classify.enrichment.adapters.clearbit import Clearbit
from classify.enrichment.adapters.hunter import Hunter
from classify.enrichment.adapters.zerobounce import ZeroBounce

ADAPTERS: dict[str, type[Adapter]] = {each.name: each for each in (Apollo, Clearbit, Hunter, ZeroBounce)}
