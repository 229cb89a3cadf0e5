"""What a column holds, and in what unit, told from its name. Attributes of JSON and XML are named alike.

A usual name, such as `lat`, always outranks a looser one, such as `last_lat`.
"""

import functools
import re
from collections.abc import Sequence

METRES_IN = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
_UNITS = {
    "m": "m|meters?|metres?",
    "km": "km|kilometers?|kilometres?",
    "cm": "cm|centimeters?|centimetres?",
    "mm": "mm|millimeters?|millimetres?",
    "ft": "ft|feet|foot",
    "degrees": "deg|degrees?|dd",
}
_UNIT = "|".join(f"(?P<{unit}>{words})" for unit, words in _UNITS.items())
_PADDING = "(?:position|pos|[ck]oordinate|coords?|location|loc|node|point|gps|utm|geo|wgs84|axis|value|in)"
_COORDINATES = {
    "x": "x|east|easting",
    "y": "y|north|northing",
    "z": "z",
    "lat": "lat|latitude?|breite|breitengrad",
    "lon": "lon|lng|long|longitude?|länge|längengrad",
    "alt": "alt|altitude?|ele|elev|elevation|height|höhe",
}
_THING = "node|mote|sensor|device|station|host|site|router|gateway|point|vertex|radio|knoten"
# These match a name without its spaces and punctuation.
_USUAL = {
    meaning: re.compile(pattern)
    for meaning, pattern in {
        **{r: f"{_PADDING}{{0,2}}(?:{n}){_PADDING}{{0,2}}(?:{_UNIT})?" for r, n in _COORDINATES.items()},
        "id": f"(?:{_THING})s?|(?:{_THING}|short|long|mac|ip|dev)?"
        "(?:u?u?id|identifier|name|label|no|nr|num|number|index|mac|addr|address|eui|eui64|serial)",
        "role": "(?:node|device)?role",
        "source": "(?:node)?(?:source|src|from|sender|tx|von)(?:node)?(?:id)?|(?:node|id|vertex)[1a]",
        "target": "(?:node)?(?:target|dst|dest|destination|to|receiver|rx|nach)(?:node)?(?:id)?"
        "|(?:node|id|vertex)[2b]",
        "ratio": "pdr|prr|ratio|(?:packet)?delivery(?:ratio|rate)?",
    }.items()
}
_LAT = "lat|latitude?|latitudine|szerokość|широта|纬度|緯度|위도"
_LON = "lon|lng|long|longitude?|longitudine|laenge|długość|долгота|经度|経度|경도"
_END = "(?: (?:node|mote|device|station))?(?: (?:id|num|name|mac|addr|address|ip))?"
_LENGTH = "(?: (?:m|ft|feet|meters|metres))?"
# These match a name as words in lower case. Each meaning's patterns run from the best to the worst.
_LOOSER = {
    meaning: [re.compile(pattern) for pattern in patterns]
    for meaning, patterns in {
        "lat": [f"(?:.* )?(?:{_LAT})(?: deg(?:rees)?| dd)?", f"(?:.* )?(?:{_LAT}) ?(?:i|e[67])"],
        "lon": [f"(?:.* )?(?:{_LON})(?: deg(?:rees)?| dd)?", f"(?:.* )?(?:{_LON}) ?(?:i|e[67])"],
        "x": [f"(?:e|ost|est|este|rechtswert|abscissa|abscisse|abszisse|x ?坐标|横坐标){_LENGTH}", ".* x"],
        "y": [f"(?:n|nord|norte|hochwert|ordinate|ordonnée|y ?坐标|纵坐标){_LENGTH}", ".* y"],
        "z": [".* z"],
        "point": [
            f"(?:.* )?(?:(?:{_LAT}) ?(?:{_LON})|(?:{_LON}) ?(?:{_LAT}))",
            "(?:.* )?(?:wkt|geom|geometry|shape|[ck]oord(?:s|inates?|inaten)?"
            "|location|position|gps|geo|point|standort)",
        ],
        "name": [
            "(?:.* )?(?:long|adv|friendly|display) ?name|(?:.* )?host ?name",
            f"(?:(?:{_THING}|properties|user|data) ?)?name|nom|nombre|nome",
            "label|title|user|call ?sign",
            "(?:.* )?short ?name|aka",
        ],
        "address": ["(?:.* )?(?:pub(?:lic)? ?key|ieee ?addr(?:ess)?|id hex|hex id|node ?num)|key"],
        "role": ["(?:.* )?role name", ".* role", "(?:(?:node|device|contact|adv) )?type"],
        "time": [
            "(?:t|time|timestep(?: time)?|time ?stamp|date ?time|sim ?time|seconds)(?: (?:s|sec|[mun]s))?",
            "(?:rx|gps|unix|epoch|utc) ?time|time utc|epoch|ts|(?:created|received|recorded) at",
        ],
        "power": ["(?:.* )?(?:tx|transmit|output) ?(?:power|pwr)(?: (?:d ?bm|m ?w|w))?", "power(?: d ?bm)?"],
        "gain": ["(?:(?:.* )?(?:antenna|ant) ?)?gain(?: d ?b[id]?)?"],
        "height": [f"(?:(?:.* )?(?:antenna|ant|mast) ?height|(?:height )?(?:agl|above ground)){_LENGTH}"],
        "source": [f"(?:source|src|from|sender|tx|transmitter|origin){_END}"],
        "target": [f"(?:target|dst|dest|destination|to|receiver|rx|heard by){_END}"],
        "neighbour": [f"(?:neighbou?r|nbr|peer|heard){_END}"],
        "neighbours": ["(?:neighbou?rs|peers|adjacent|(?:neighbou?r|adjacency) (?:list|ids))"],
        "snr": ["(?:(?:rx|last|avg|mean|average|median|link|neighbou?r) )?snr(?: d ?b)?"],
        "loss": ["(?:(?:packet|frame|link) )?loss(?: (?:rate|ratio|pct|percent))?|per|packet error rate"],
        "route": [
            "(?:.* )?(?:trace ?)?route(?: (?:nodes|ids|hops|path|json|towards))?",
            "path(?: (?:nodes|hops|json))?|via|relays|hops",
        ],
        "precision": ["(?:position )?precision(?: bits)?"],
        "kind": ["(?:link )?(?:type|kind)|(?:is )?vpn"],
    }.items()
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")
_TIMED = re.compile(r"\b(?:date|time|timestamp|datetime|millis|tst|utc|(?:first|last) seen)\b")
_PLACEHOLDER = re.compile(r"(?:v|c|col|column|field|var|spalte|unnamed)\d*|")


def squeeze(name: str) -> str:
    """A name without its case, spaces and punctuation, for comparing."""
    return "".join(filter(str.isalnum, name.casefold()))


def words(name: str) -> str:
    """A name as words in lower case, without a unit in brackets: `user.longName` is `user long name`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BRACKETS.sub("", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


@functools.lru_cache(4096)
def usual_meaning(name: str) -> str | None:
    """What a column holds, if it has one of the usual names."""
    if len(name) > 60:
        return None
    bare = squeeze(_BRACKETS.sub("", name))
    meaning = next((meaning for meaning, pattern in _USUAL.items() if pattern.fullmatch(bare)), None)
    return meaning or ("id" if re.search(r"(?i:[\W_]id)$|[a-z]I[dD]$", name) else None)


@functools.lru_cache(4096)
def looser_meanings(name: str) -> dict[str, int]:
    """What else a column of this name may hold, each with how well the name fits. 0 is best."""
    if len(name) > 60:
        return {}
    text, depth = words(name), name.count(".")
    found = {
        meaning: 10 * fit + depth
        for meaning, patterns in _LOOSER.items()
        for fit, pattern in reversed(list(enumerate(patterns)))
        if pattern.fullmatch(text)
    }
    if "point" in found and found["point"] < 10:  # `lat lon` is not a longitude
        return {"point": found["point"]}
    if depth and usual_meaning(name.rpartition(".")[2]) == "alt":
        found["alt"] = depth
    return found


def meanings(name: str) -> set[str]:
    """All that a column of this name may hold, by a usual name or a looser one."""
    return {meaning for meaning in (usual_meaning(name), *looser_meanings(name)) if meaning}


def is_timed(name: str) -> bool:
    """Whether a column of this name holds some date or time, though maybe not the time of its row."""
    return "time" in looser_meanings(name) or _TIMED.search(words(name[:60])) is not None


def firmware(header: Sequence[str]) -> str | None:
    """The firmware that exported a list of nodes, meshtastic or meshcore, if its header shows that."""
    names = " ".join(map(squeeze, header[:200]))
    if re.search("longname|hwmodel|hardwaremodel", names):
        return "meshtastic"
    return "meshcore" if re.search("publickey|pubkey|advname|advlat", names) else None


def is_placeholder(name: str) -> bool:
    """Whether a column's name was generated and means nothing, such as R's `V1`."""
    return _PLACEHOLDER.fullmatch(squeeze(name)) is not None


def unit_of(name: str) -> str | None:
    """The unit of length that a column's name states. One that we do not know is returned as written."""
    if stated := _BRACKETS.search(name):
        known = re.fullmatch(f"(?:in)?(?:{_UNIT})", squeeze(stated[1].replace("°", "deg")))
        return known.lastgroup if known else stated[1]
    meaning = usual_meaning(name)
    if meaning in _COORDINATES:
        found = _USUAL[meaning].fullmatch(squeeze(name))
    else:
        found = re.search(rf"[\W_](?:{_UNIT})$", name.casefold())
    return found.lastgroup if found else None
