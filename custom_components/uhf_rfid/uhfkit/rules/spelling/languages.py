"""The words that rules are typed in, for each language of the integration.

Where a field has several words, commas part them. Case and accents do not matter in typed text.
"""

import unicodedata
from typing import NamedTuple


class Language(NamedTuple):
    """The words of one language."""

    days: tuple[str, ...]
    """From Monday on: the day's name, and other forms. The start of any of them will do."""
    daily: str
    weekdays: str
    weekend: str
    to: str
    """What stands between the two ends of a range of days or times."""
    fillers: str
    """Words that change nothing, as in "every Monday and Friday from 8 to 13"."""
    months: tuple[str, ...]
    """As they stand in a date. The first three letters or more will do."""
    yes: str
    no: str


LANGUAGES = {
    "en": Language(
        days=(
            *("Monday, mondays", "Tuesday, tuesdays", "Wednesday, wednesdays, weds"),
            *("Thursday, thursdays", "Friday, fridays", "Saturday, saturdays", "Sunday, sundays"),
        ),
        daily="daily, every day, everyday",
        weekdays="weekdays, weekday, workdays",
        weekend="weekend, weekends",
        to="to, through, thru, until, till",
        fillers="and, from, on, every",
        months=(
            *("January", "February", "March", "April", "May", "June"),
            *("July", "August", "September", "October", "November", "December"),
        ),
        yes="yes, y, true",
        no="no, n, false",
    ),
    "de": Language(
        days=(
            *("Montag, montags", "Dienstag, dienstags", "Mittwoch, mittwochs"),
            *("Donnerstag, donnerstags", "Freitag, freitags", "Samstag, samstags"),
            "Sonntag, sonntags",
        ),
        daily="täglich, taeglich, jeden Tag",
        weekdays="wochentags, Wochentage, werktags, Werktage",
        weekend="Wochenende, Wochenenden",
        to="bis",
        fillers="und, von, am, jeden, Uhr",
        months=(
            *("Januar", "Februar", "März, Maerz, Mrz", "April", "Mai", "Juni"),
            *("Juli", "August", "September", "Oktober", "November", "Dezember"),
        ),
        yes="ja, j, wahr",
        no="nein, falsch",
    ),
    "es": Language(
        days=(
            *("lunes", "martes", "miércoles", "jueves", "viernes"),
            *("sábado, sábados", "domingo, domingos"),
        ),
        daily="diario, a diario, diariamente, todos los días, cada día",
        weekdays="entre semana, laborables, días laborables",
        weekend="fin de semana, fines de semana",
        to="a, al, a las, hasta, hasta las",
        fillers="y, de, del, desde, el, los, las, cada",
        months=(
            *("enero", "febrero", "marzo", "abril", "mayo", "junio"),
            *("julio", "agosto", "septiembre", "octubre", "noviembre", "diciembre"),
        ),
        yes="sí, s, verdadero",
        no="no, falso",
    ),
    "fr": Language(
        days=(
            *("lundi, lundis", "mardi, mardis", "mercredi, mercredis", "jeudi, jeudis"),
            *("vendredi, vendredis", "samedi, samedis", "dimanche, dimanches"),
        ),
        daily="tous les jours, chaque jour, quotidien",
        weekdays="en semaine, jours ouvrés",
        weekend="week-end, week-ends",
        to="à, au",
        fillers="et, de, du, le, les, chaque",
        months=(
            *("janvier", "février", "mars", "avril", "mai", "juin"),
            *("juillet", "août", "septembre", "octobre", "novembre", "décembre"),
        ),
        yes="oui, vrai",
        no="non, faux",
    ),
    "nl": Language(
        days=(
            *("maandag, maandags", "dinsdag, dinsdags", "woensdag, woensdags"),
            *("donderdag, donderdags", "vrijdag, vrijdags", "zaterdag, zaterdags"),
            "zondag, zondags",
        ),
        daily="dagelijks, elke dag",
        weekdays="werkdagen, weekdagen, doordeweeks",
        weekend="weekenden",
        to="tot, t/m, tot en met",
        fillers="en, van, op, elke, uur",
        months=(
            *("januari", "februari", "maart, mrt", "april", "mei", "juni"),
            *("juli", "augustus", "september", "oktober", "november", "december"),
        ),
        yes="ja, waar",
        no="nee, onwaar",
    ),
    "pl": Language(
        days=(
            "poniedziałek, poniedziałku, poniedziałki, pn",
            "wtorek, wtorku, wtorki",
            "środa, środy, środę",
            "czwartek, czwartku, czwartki",
            "piątek, piątku, piątki, pt",
            "sobota, soboty, sobotę, sb",
            "niedziela, niedzieli, niedziele, ndz",
        ),
        daily="codziennie",
        weekdays="dni robocze, dni powszednie",
        weekend="weekendy",
        to="do",
        fillers="i, od, w, we",
        months=(
            *("stycznia", "lutego", "marca", "kwietnia", "maja", "czerwca"),
            *("lipca", "sierpnia", "września", "października", "listopada", "grudnia"),
        ),
        yes="tak, prawda",
        no="nie, fałsz",
    ),
    "pt-BR": Language(
        days=(
            *("segunda-feira, segundas", "terça-feira, terças", "quarta-feira, quartas"),
            *("quinta-feira, quintas", "sexta-feira, sextas"),
            *("sábado, sábados", "domingo, domingos"),
        ),
        daily="diariamente, todos os dias, todo dia",
        weekdays="dias úteis, dias de semana",
        weekend="fim de semana, fins de semana",
        to="a, às, até",
        fillers="e, de, das, toda, feira, feiras",
        months=(
            *("janeiro", "fevereiro", "março", "abril", "maio", "junho"),
            *("julho", "agosto", "setembro", "outubro", "novembro", "dezembro"),
        ),
        yes="sim, verdadeiro",
        no="não, falso",
    ),
}


def fold(text: str) -> str:
    """Return text in lower case, without accents, and with single plain spaces."""
    letters = unicodedata.normalize("NFD", text.lower().replace("ł", "l"))
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


def words(listed: str) -> list[str]:
    """Return the folded words of a field of a `Language`."""
    return fold(listed).split(", ")


# A spreadsheet saves TRUE and FALSE in its own language, which may also be Italian.
YES_OR_NO = {"on": True, "1": True, "vero": True, "off": False, "0": False} | {
    word: meaning
    for language in LANGUAGES.values()
    for meaning, listed in ((True, language.yes), (False, language.no))
    for word in words(listed)
}
