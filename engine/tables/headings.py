"""What a column's heading says that it holds, in English, Spanish, Portuguese or French."""

import re
import unicodedata
from functools import cache
from typing import Literal, NamedTuple

from babel import Locale

Kind = Literal[
    "year",
    "catch",
    "index",
    "effort",
    "stock",
    "price",
    "revenue",
    "cost",
    "discards",
    "fleet",  # Parts of one catch: gears, countries, ports.
    "trip",
    "period",  # A time within the year.
    "unit",
    "error",
    "advice",
    "other",  # Known not to be data for a fit.
]
QUANTITIES = ("catch", "index", "effort", "discards", "price", "revenue", "cost")


class Meaning(NamedTuple):
    """Among columns of one kind, the lowest `rank` is preferred."""

    kind: Kind
    rank: int = 0


_YEAR = r"years?|yrs?|a ?n?o|anos|ann?io|anno|annees?"
_CATCH = r"catch|catches|capturas?|captures?|prises?|removals"
_LANDINGS = r"landings?|landed|desembarques?|desembarcos?|descargas?|debarquements?|apports|yield|harvest"
_DISCARDS = (
    r"discard\w*|descartes?|rejei\w+|rejets?|by ?catch\w*|ibc|bms|unallocated|(un|mis)reported|iuu"
    r"|unwanted"
)
_INDEX = r"[clw]pue|pue|c p u e|index|indexes|indices?|abundance|abundancia|abondance"
_SURVEY = r"surveys?|campanas?|campanhas?|campagnes?|cruceros?|cruzeiros?"
_EFFORT = r"efforts?|esfuerzo|esforco"
_TIME = r"time|times|timing|tiempo|tempo|temps|date|fecha|month|mes|mois|quarter|qtr|trimestre|doy|julian"
_MASS = r"t|mt|kt|kgs?|kilos?|tons?|tonnes?|toneladas?|lbs?|pounds"
_TOTAL = r"totals?|totales|totale|totais|totaux|tot|subtotal|sum|suma|soma|somme|all|todos|todas|tous|overall"
_FLEET = (
    r"fleets?|flotas?|frotas?|flottes?|flottilles?|gears?|artes?|aparejos?|engins?|metiers?|sectors?|"
    r"country|countries|pais|pays|flag|bandera|nation"
)
_GEARS = (
    r"\w*trawl\w*|\w*lines?|\w*liners?|\w*sein(e|es|ers?)|\w*nets?|\w*netters?|traps?|pots?|dredges?|troll|"
    r"bait ?boats?|pole|purse|beam|otter|ll|ps|bb|gn|otb|tbb|arrastre\w*|palangre\w*|cerco|cerquer\w+|"
    r"enmalle|red|redes|nasas?|linea|espinel|arrasto|emalhe|linha|chalut\w*|senne\w*|filets?|casiers?|"
    r"lignes?|artesanal\w*|artisanal\w*|industri[ae]l\w*|comm?ercial\w*|rec|recreat\w+|"
    r"sport|deportiva|subsistence|foreign|domestic|inshore|offshore|others?|otr[oa]s|outr[oa]s|autres"
)
_PLACES = (
    r"(north|south)?(east|west)?(ern)?|norte|sur|sul|este|oeste|nord|sud|est|ouest|centr[eoa]l?|area|zon[ae]|"
    r"spring|summer|autumn|fall|winter|primavera|verano|otono|invierno|acoustic|acustic[oa]|biomass"
)

# Columns about a quantity rather than of it. They come first, whatever else the heading says.
_QUALIFIERS: tuple[tuple[str, Kind], ...] = (
    (
        r"\b(cvs?|se|sd|sem|rse|var|variances?|varianza|variancia|variation|errors?|err|erros?|erreurs?|"
        r"stde\w*|st ?dev\w*|deviation|desv\w*|ecart|sigma|uncertainty|incertidumbre|precision|confidence|"
        r"[lu]?ci|ic|[lu]cl|lwr|upr|low|high(?! seas)|lower|upper|lo|hi|inf|sup|inferior|superior|min|max|"
        r"ul|ub|[lu]cb|percentile|quantile|[lupq] (95|975|97 5|025|2 5))\b",
        "error",
    ),
    (
        r"\b(advice|advised|recommend\w*|recomend\w+|recommand\w+|consejo|conselho|avis|corresp\w*|agreed|"
        r"tacs?|tacc|abc|acl|ofl|cba|limits?|limite|quotas?|cuotas?|cotas?|allow\w+|permi[st]\w+|"
        r"acc?eptable|options?|scenarios?|cap|expected|planned|proposed|simulated|hat|"
        r"autoriz\w+|target|objetivo|forecast\w*|project\w+|proyec\w+|predicted|pred|previst[oa]s?|msy)\b",
        "advice",
    ),
    (r"^(\w+ )*(units|unidades|unites)$|^(unit|unidad|unidade|unite)( of \w+| name)?$", "unit"),
    (
        r"\b(description|log|ln|notes?|notas?|comments?|source|fuente|fonte|fitted|resid\w*|cumul\w*|"
        r"acumul\w+|percent\w*|pct|porcent\w+|proportion|share|anomal\w+|recruit\w*|reclut\w+|recrut\w+|"
        r"sst|temp|temperatur\w+|salini\w+|depth|profundidad\w?|nao|amo|pdo|enso|oni|soi|upwelling|fuel|"
        r"lat|lon|latitud\w?|longitud\w?|length|talla|mortality|mortalidad\w?|stations?|estaciones|samples?|"
        r"assessment (year|key)|(harvest|exploitation) (rate|ratio)|yield ssb)\b|^f (landings|discards)|"
        rf"\b({_SURVEY}) (hauls|tows|effort|catch|day|week|start|end)$|^(n|no|num) ({_SURVEY}|obs)",
        "other",
    ),
)
# The first match decides, so "catch per unit effort" is an index and "catch per year" a catch.
_VOCABULARY: tuple[tuple[str, Meaning], ...] = (
    (
        rf"^(fishing |calendar |catch |ts ?)?({_YEAR}|an|a.{{1,2}}o|yearc)( de \w+| \w{{1,2}})?$",
        Meaning("year"),
    ),
    (
        r"^(season|temporada|saison|safra|date|fecha|data|time|tiempo|t|period|periodo|periode)( start)?$",
        Meaning("year", 1),
    ),
    (
        rf"^(?!.*\b(per|por|par|first|second|third|fourth|fishing|soak|series)\b).*\b({_TIME})\b(?! \d$)",
        Meaning("period"),
    ),
    (
        r"^(q|week|semana|semaine|day|dia|jour|semester|semestre|half|(quarter|month) of year)$",
        Meaning("period"),
    ),
    (r"\b(prices?|precios?|precos?|prix)\b", Meaning("price")),
    (r"\b(costs?|costes?|costos?|custos?|couts?)\b", Meaning("cost")),
    (rf"\b({_INDEX}|{_SURVEY})\b", Meaning("index")),
    (
        rf"\b(revenues?|ingresos|receitas?|recettes)\b|\b({_CATCH}|{_LANDINGS}) val(ue|or|eur)\b|"
        rf"^val(ue|or|eur) (\w+ )*({_CATCH}|{_LANDINGS})\b",
        Meaning("revenue"),
    ),
    (rf"\b({_CATCH}|{_LANDINGS}) (rates?|(per|por|par) (?!{_YEAR}|an\b|{_TIME}|{_FLEET}))", Meaning("index")),
    (
        rf"\b(tasa|taxa|taux) de captur|^({_CATCH}) ({_EFFORT})$|^(rendimi?ento|rendement)s?\b",
        Meaning("index"),
    ),
    (rf"\b({_CATCH}|{_LANDINGS}) (and|y|e|et|incl\w*|plus|with) ({_DISCARDS})\b", Meaning("catch")),
    (rf"^(?!.*\b(excl\w*|without|sin|sem|sans)\b).*\b({_DISCARDS})\b", Meaning("discards")),
    (r"^wanted catch", Meaning("catch", 1)),
    (rf"\b({_CATCH})\b|^(ct|tc|tcbest)$", Meaning("catch")),
    (rf"\b({_LANDINGS})\b|^(c( t)?|tl|produc(ao|cion|tion)( \w+)?)$", Meaning("catch", 1)),
    (rf"\b({_EFFORT})\b", Meaning("effort")),
    (r"^(t biomass|tb|tsb|tbbest)$", Meaning("index", 2)),
    (r"\b(biomass|biomasa|biomassa|biomasse|ssb|stock ?size)\b|^(bt|i|i ?t|i \d+)$", Meaning("index", 1)),
    (
        rf"^({_MASS}) (per |por |par )?(days?|dia|jour|h|hr|hours?|hora|heure|trip|tow|haul|\d+ hooks)$",
        Meaning("index", 1),
    ),
    (
        r"\b(days|dias|jours|hooks|anzuelos|anzois|hamecons|trips|mareas|marees|viajes|viagens|salidas|"
        r"sorties|hours|hrs|horas|heures|(fishing|soak) time|duration|duracion)\b|^e( t)?$",
        Meaning("effort", 1),
    ),
    (
        r"^(fish ?)?(stock|species|especies?|especes?|poblacion|recurso|fishery|pesqueria|pescaria|pecherie|"
        r"spp?|taxon|(scientific|common) name)( ?id| name| code| key label)?$",
        Meaning("stock"),
    ),
    (rf"^(fishing |landing )?({_FLEET})( id| name| code| type| group| grp| de pesca)?$", Meaning("fleet")),
    (
        r"^(vessel|boat|ship|barco|buque|embarcacion|embarcacao|navio|navire|bateau|trip|marea|maree|viaje|"
        r"viagem|haul|set|tow|lance|(landing )?port|puerto|porto)( id| name| code| no| number)?$",
        Meaning("trip"),
    ),
    (
        rf"^(total )?((metric|qty|quantity|weight|peso|poids) )?({_MASS}|weight|peso|poids)$",
        Meaning("catch", 2),
    ),
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_STEMS = re.compile(
    r"((?:[cl]pue|index(?:es)?|catch(?:es)?(?!ab|m)|landings|discards|efforts?|surveys?|biomass[ae]?))"
)
_SPICT = re.compile(r"^(obs|time) ?([cie])\b")
_SPICT_NAMES = {"c": "catch", "i": "index", "e": "effort"}
_GENERIC = re.compile(
    rf"{_CATCH}|{_LANDINGS}|{_INDEX}|{_SURVEY}|{_EFFORT}|{_MASS}|{_YEAR}|{_TIME}|days|hours|hooks|trips|"
    r"of|the|by|in|per|de|del|da|do|du|des|la|en|por|par|obs|observed|value|est|estimate|mean|annual|anual"
)


def words(heading: str) -> str:
    """Lower-case words without accents: "CapturaTotal_año2" gives "captura total ano 2"."""
    text = unicodedata.normalize("NFKD", heading[:200])
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][A-Za-z])|(?<=[A-Za-z])(?=\d)", " ", text)
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def terms(heading: str) -> str:
    """`words`, with "cpuese" parted, and SPiCT's "obsC" and "timeI" spelt out."""
    text = " ".join(_STEMS.sub(r" \1 ", words(heading.replace("+", " plus ").replace("%", " pct "))).split())
    return _SPICT.sub(lambda found: f"{found[1]} {_SPICT_NAMES[found[2]]}", text)


def meaning(heading: str) -> Meaning | None:
    outside, whole = terms(_BRACKETED.sub(" ", heading[:200])), terms(heading)
    # What stands in brackets is a unit, as in "Catch (t per day)", unless it is all there is to go by.
    inside = terms(" ".join(_BRACKETED.findall(heading[:200])))
    for pattern, kind in _QUALIFIERS:
        if re.search(pattern, outside) or (kind in ("error", "advice") and re.fullmatch(pattern, inside)):
            return Meaning(kind)
    for text in dict.fromkeys((outside, whole, words(heading.lower()))):
        for pattern, found in _VOCABULARY:
            if re.search(pattern, text):
                return found
    return None


def kind_of(heading: str) -> Kind | None:
    found = meaning(heading)
    return found.kind if found else None


def tags(heading: str) -> frozenset[str]:
    """The words that tell a column from others of its kind: "trawl" in "Catch of the trawl (t)"."""
    return frozenset(word for word in terms(heading).split() if not _GENERIC.fullmatch(word))


def subject(heading: str) -> str:
    """What a column of times is about: "survey" in "survey_date"."""
    return " ".join(
        word for word in terms(heading).split() if not re.fullmatch(f"{_YEAR}|{_TIME}|of|de", word)
    )


def names_time(heading: str) -> bool:
    return subject(heading) != terms(heading)


def is_total(text: str) -> bool:
    return re.search(rf"\b({_TOTAL})\b", words(text)) is not None and "other" not in words(text)


def is_gear(word: str) -> bool:
    """Whether the word names a gear, a sector or a country."""
    return re.fullmatch(_GEARS, word) is not None or word in _countries()


def is_part(word: str) -> bool:
    """Whether the word could name one part of a catch, as in "catch_fleet2" or "catch_Q3"."""
    return is_gear(word) or re.fullmatch(rf"{_FLEET}|[qfa-d]|\d\d?", word) is not None


def is_place(word: str) -> bool:
    """Whether the word could say where or when an index was measured."""
    return re.fullmatch(_PLACES, word) is not None


@cache
def _countries() -> frozenset[str]:
    names = (name for code in ("en", "es", "pt", "fr") for name in Locale(code).territories.values())
    return frozenset({*map(words, names), "uk", "us", "usa", "eu", "england", "scotland"})


def unit(heading: str) -> str:
    found = _BRACKETED.search(heading)
    return found[1].strip()[:20] if found else ""


def mass_unit(heading: str) -> float | None:
    """The tonnes in the unit that the heading states, in brackets or not."""
    text = words(unit(heading) or heading)
    if re.search(r"\b(lbs?|pounds)\b", text):
        return 0.00045359237 * tonnes_in(text)
    if re.search(r"\b(kgs?|kilos?|kilogram\w*)\b", text):
        return 0.001 * (1000 if tonnes_in(text) == 1000 else 1)
    return tonnes_in(text) if re.search(rf"\b({_MASS})\b", text) else None


def tonnes_in(unit: str) -> float:
    """What a unit of catch probably is, as a first suggestion."""
    text = words(unit)
    if re.fullmatch(r"kgs?|kilo\w*", text) and not text.startswith("kiloton"):
        return 0.001
    return 1000 if re.search(r"\b(kt|kiloton\w*|1?000|thousands?|miles|mil)\b", text) else 1
