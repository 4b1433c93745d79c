"""Made-up price files in the layouts of the real ones. Each period's price is its number."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

BERLIN = ZoneInfo("Europe/Berlin")
SPRING, AUTUMN = "2024-03-31", "2024-10-27"


def periods(first_day, days=1, minutes=60, zone=BERLIN):
    """Pairs of start and end, from local midnight to local midnight."""
    midnight = datetime.fromisoformat(first_day).replace(tzinfo=zone)
    start, end = (moment.astimezone(UTC) for moment in (midnight, midnight + timedelta(days=days)))
    step = timedelta(minutes=minutes)
    return list(pairwise((start + at * step).astimezone(zone) for at in range((end - start) // step + 1)))


def text(header, rows):
    return "\n".join([header, *rows, ""]).encode()


def smard_german(spans):
    header = (
        "\ufeffDatum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;"
        "∅ Anrainer DE/LU [€/MWh] Originalauflösungen;DE/AT/LU [€/MWh] Originalauflösungen"
    )
    rows = (f"{a:%d.%m.%Y %H:%M};{b:%d.%m.%Y %H:%M};{at},00;1.234,50;-" for at, (a, b) in enumerate(spans))
    return text(header, rows)


def smard_english(spans):
    def spelt(moment):
        return f"{moment:%b} {moment.day}, {moment.year} {(moment.hour - 1) % 12 + 1}:{moment:%M %p}"

    rows = (f"{spelt(a)};{spelt(b)};{at}.00" for at, (a, b) in enumerate(spans))
    return text("Start date;End date;Germany/Luxembourg [€/MWh] Calculated resolutions", rows)


def entsoe(spans, sequences=("Without Sequence",), zone="CET/CEST"):
    def spelt(moment):
        is_near_change = len({(moment + timedelta(hours=hours)).utcoffset() for hours in (-2, 2)}) > 1
        return f"{moment:%d/%m/%Y %H:%M:%S}" + f" ({moment:%Z})" * is_near_change

    header = (
        f'"MTU ({zone})","Area","Sequence","Day-ahead Price (EUR/MWh)",'
        f'"Intraday Period ({zone})","Intraday Price (EUR/MWh)"'
    )
    rows = (
        f'"{spelt(a)} - {spelt(b)}","BZN|BE","{sequence}","{at + 1000 * rank}.00","",""'
        for at, (a, b) in enumerate(spans)
        for rank, sequence in enumerate(sequences)
    )
    return text(header, rows)


def entsoe_older(spans):
    """It keeps blank rows for the hour that spring skips."""
    rows = []
    for at, (start, end) in enumerate(spans):
        step, clock = end.astimezone(UTC) - start.astimezone(UTC), start.replace(tzinfo=None)
        price = f'"{at}.00","EUR"'
        while price != '"",""' or clock < end.replace(tzinfo=None):
            rows.append(f'"{clock:%d.%m.%Y %H:%M} - {clock + step:%d.%m.%Y %H:%M}",{price}')
            clock, price = clock + step, '"",""'
    return text('"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"', rows)


def plain(spans, spelling="%Y-%m-%d %H:%M", header="time,price"):
    return text(header, (f"{start:{spelling}},{at}" for at, (start, _) in enumerate(spans)))


def with_offsets(spans):
    return plain(spans, "%Y-%m-%dT%H:%M:%S%z")


def utc_and_local(spans):
    rows = [
        f"{start.astimezone(UTC):%Y-%m-%d %H:%M};{start:%Y-%m-%d %H:%M};DK1;{at},0"
        for at, (start, _) in enumerate(spans)
    ]
    return text("HourUTC;HourDK;PriceArea;SpotPriceEUR", reversed(rows))


def date_and_clocks(spans):
    rows = (f"{a:%d.%m.%Y};{a:%H:%M};{b:%H:%M};{at}" for at, (a, b) in enumerate(spans))
    return text("Datum;Anfang;Ende;Preis", rows)


def numbered(spans):
    days = [start.date() for start, _ in spans]
    return text(
        "date,period,price", (f"{day},{at - days.index(day) + 1},{at}" for at, day in enumerate(days))
    )
