"""What a column's heading means.

Only headings known to be harmless are skipped. Any other might be a restriction in other words or
in another language, so it is refused.
"""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from ..spelling.languages import fold
from ..tags import FIELDS
from .problems import BadRowsError, Problem

# English comes first, and then German, Spanish, French, Dutch, Polish and Portuguese.
_ALIASES = {
    "id": (
        "epc, tag, tag id, tag epc, epc id",
        "ID de etiqueta, etiqueta, ID du tag, identifiant, ID tagu, identyfikator, ID da tag",
    ),
    "name": ("tag name", "nombre, nom, naam, nazwa, nome"),
    "enabled": (
        "active, access",
        "Zugang, aktiv, aktiviert, acceso, activa, activo, accès, actif, activé",
        "toegang, actief, dostęp, aktywny, acesso, ativa, ativo",
    ),
    "readers": (
        "reader",
        "Lesegeräte, Lesegerät, Leser, lectores, lector, lecteurs, lecteur",
        "lezers, lezer, czytniki, czytnik, leitores, leitor",
    ),
    "valid_from": (
        "from, start, starts, start date",
        "gültig ab, gültig von, ab, von, Beginn, Startdatum",
        "válida desde, válido desde, desde, inicio",
        "valide à partir du, valable à partir du, valide du, début, date de début",
        "geldig vanaf, geldig van, vanaf, begindatum, ważny od, ważne od, od",
        "válida a partir de, válido a partir de, a partir de",
    ),
    "valid_until": (
        "until, valid to, valid till, end, ends, end date",
        "expires, expiry, expiry date, expiration, expiration date",
        "gültig bis, bis, Ende, Enddatum, Ablauf, Ablaufdatum",
        "válida hasta, válido hasta, hasta, caducidad, vencimiento",
        "valide jusqu'au, valable jusqu'au, jusqu'au, fin, date de fin",
        "geldig tot, geldig tot en met, geldig t/m, tot, einddatum, vervaldatum",
        "ważny do, ważne do, do, data ważności, válida até, válido até, até, validade, fim",
    ),
    "schedule": (
        "weekly schedule, times",
        "Zeitplan, Wochenzeitplan, Zeiten, programación, programación semanal, horario",
        "planification, planification hebdomadaire, horaires, horaire",
        "schema, weekschema, tijden, harmonogram, harmonogram tygodniowy, godziny",
        "programação, programação semanal, horários",
    ),
    "uses": (
        "uses left",
        "verbleibende Nutzungen, Nutzungen, usos restantes, usos",
        "utilisations restantes, utilisations, resterende keren, pozostałe użycia, użycia",
    ),
    "tid": ("chip id", "ID del chip, ID de la puce, ID chipu, ID do chip"),
}
_REMARKS = re.compile(
    r"#.*|(note|comment|remark)s?\d*|description|owner|address|apartment|flat|unit|phone|email"
    r"|car|vehicle|make|model|colou?r|(licen[cs]e|number)?plate|registration"
    r"|notiz(en)?|bemerkung(en)?|kommentar|beschreibung|adresse|wohnung|telefon|fahrzeug|kennzeichen"
    r"|notas?|comentarios?|descripcion|propietario|direccion|telefono|vehiculo|matricula"
    r"|remarques?|commentaires?|proprietaire|telephone|vehicule|immatriculation"
    r"|notities?|opmerking(en)?|omschrijving|eigenaar|adres|telefoon|voertuig|kenteken"
    r"|uwagi|notatki|komentarz|opis|wlasciciel|pojazd|numerrejestracyjny"
    r"|observacoes|descricao|proprietario|endereco|telefone|veiculo|placa"
)


def _plain(heading: str) -> str:
    # The dialog's label for the TID is "Chip ID (TID)".
    return re.sub(r"[ _\-'\u2019]|(?<=.)\(tid\)", "", fold(heading))


_FIELD_OF = {_plain(field): field for field in FIELDS} | {
    _plain(alias): field
    for field, lines in _ALIASES.items()
    for alias in ",".join(lines).split(",")
}


def field_of(heading: str) -> str | None:
    """Return the field of a tag that a heading names."""
    return _FIELD_OF.get(_plain(heading))


def nearest_field(heading: str) -> str | None:
    """Return the field of a tag that a heading names, though it may be misspelt."""
    close = get_close_matches(_plain(heading), _FIELD_OF, 1, 0.75)
    return _FIELD_OF[close[0]] if close else None


def find_columns(row: int, headings: Sequence[str]) -> dict[str, int]:
    """Return the position of each field that the header has."""
    columns: dict[str, int] = {}
    problems = []
    for position, heading in enumerate(headings):
        if (field := field_of(heading)) is None:
            if heading and not _REMARKS.fullmatch(_plain(heading)):
                problems.append(Problem(row, heading, _why_unknown(heading)))
        elif (first := columns.setdefault(field, position)) != position:
            cause = f"The column {headings[first]!r} already gives the {field}. Keep one of them"
            problems.append(Problem(row, heading, cause))
    if problems:
        raise BadRowsError(problems)
    return columns


def _why_unknown(heading: str) -> str:
    field = nearest_field(heading)
    hint = f"Did you mean {field}?" if field else f"Use {', '.join(FIELDS)}."
    return f"This column is unknown, and may be a rule. {hint} To skip it, put # before its heading"
