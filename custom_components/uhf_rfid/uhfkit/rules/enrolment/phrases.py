"""The phrases that put a tag's rules into words. The labels are those of the dialog."""

from typing import NamedTuple


class Phrases(NamedTuple):
    """Those of one language."""

    access_on: str
    access_off: str
    readers: str
    all_readers: str
    no_reader: str
    deleted_reader: str
    valid_from: str
    valid_until: str
    valid_through: str
    no_end: str
    expired: str
    times: str
    always: str
    while_on: str
    daily: str
    day_range: str
    all_day: str
    hours: str
    overnight: str
    uses: str
    unlimited: str
    tid: str


PHRASES = {
    "en": Phrases(
        access_on="Access: on",
        access_off="Access: off, so it is never let in",
        readers="Readers: {}",
        all_readers="all",
        no_reader="none, so it is never let in",
        deleted_reader="a deleted reader",
        valid_from="Valid from {}",
        valid_until="Valid until {}",
        valid_through="Valid until the end of {}",
        no_end="It does not expire",
        expired="It has already expired",
        times="Times: {}",
        always="at all times",
        while_on="while {} is on",
        daily="every day",
        day_range="{} to {}",
        all_day="{}, all day",
        hours="{} from {} to {}",
        overnight="{} from {} to {} the next day",
        uses="Uses left: {}",
        unlimited="unlimited",
        tid="Its chip ID must be {}",
    ),
    "de": Phrases(
        access_on="Zugang: ein",
        access_off="Zugang: aus, der Tag wird also nie eingelassen",
        readers="Lesegeräte: {}",
        all_readers="alle",
        no_reader="keines, der Tag wird also nie eingelassen",
        deleted_reader="ein gelöschtes Lesegerät",
        valid_from="Gültig ab {}",
        valid_until="Gültig bis {}",
        valid_through="Gültig bis einschließlich {}",
        no_end="Läuft nicht ab",
        expired="Bereits abgelaufen",
        times="Zeiten: {}",
        always="jederzeit",
        while_on="solange {} eingeschaltet ist",
        daily="täglich",
        day_range="{} bis {}",
        all_day="{}, ganztägig",
        hours="{} von {} bis {}",
        overnight="{} von {} bis {} am Folgetag",
        uses="Verbleibende Nutzungen: {}",
        unlimited="unbegrenzt",
        tid="Die Chip-ID muss {} sein",
    ),
    "es": Phrases(
        access_on="Acceso: activado",
        access_off="Acceso: desactivado, así que nunca entra",
        readers="Lectores: {}",
        all_readers="todos",
        no_reader="ninguno, así que nunca entra",
        deleted_reader="un lector eliminado",
        valid_from="Válida desde el {}",
        valid_until="Válida hasta el {}",
        valid_through="Válida hasta el {} inclusive",
        no_end="No caduca",
        expired="Ya ha caducado",
        times="Horario: {}",
        always="a cualquier hora",
        while_on="mientras {} esté activado",
        daily="todos los días",
        day_range="de {} a {}",
        all_day="{}, todo el día",
        hours="{} de {} a {}",
        overnight="{} de {} a {} del día siguiente",
        uses="Usos restantes: {}",
        unlimited="sin límite",
        tid="El ID de su chip debe ser {}",
    ),
    "fr": Phrases(
        access_on="Accès : activé",
        access_off="Accès : désactivé, il n'entre donc jamais",
        readers="Lecteurs : {}",
        all_readers="tous",
        no_reader="aucun, il n'entre donc jamais",
        deleted_reader="un lecteur supprimé",
        valid_from="Valide à partir du {}",
        valid_until="Valide jusqu'au {}",
        valid_through="Valide jusqu'au {} inclus",
        no_end="Il n'expire pas",
        expired="Il a déjà expiré",
        times="Horaires : {}",
        always="à tout moment",
        while_on="tant que {} est activé",
        daily="tous les jours",
        day_range="du {} au {}",
        all_day="{}, toute la journée",
        hours="{} de {} à {}",
        overnight="{} de {} à {} le lendemain",
        uses="Utilisations restantes : {}",
        unlimited="illimitées",
        tid="L'ID de sa puce doit être {}",
    ),
    "nl": Phrases(
        access_on="Toegang: aan",
        access_off="Toegang: uit, dus de tag wordt nooit toegelaten",
        readers="Lezers: {}",
        all_readers="alle",
        no_reader="geen, dus de tag wordt nooit toegelaten",
        deleted_reader="een verwijderde lezer",
        valid_from="Geldig vanaf {}",
        valid_until="Geldig tot {}",
        valid_through="Geldig tot en met {}",
        no_end="Verloopt niet",
        expired="Al verlopen",
        times="Tijden: {}",
        always="altijd",
        while_on="zolang {} aan staat",
        daily="elke dag",
        day_range="{} tot en met {}",
        all_day="{}, de hele dag",
        hours="{} van {} tot {}",
        overnight="{} van {} tot {} de volgende dag",
        uses="Resterende keren: {}",
        unlimited="onbeperkt",
        tid="De chip-ID moet {} zijn",
    ),
    "pl": Phrases(
        access_on="Dostęp: włączony",
        access_off="Dostęp: wyłączony, więc tag nigdy nie jest wpuszczany",
        readers="Czytniki: {}",
        all_readers="wszystkie",
        no_reader="żaden, więc tag nigdy nie jest wpuszczany",
        deleted_reader="usunięty czytnik",
        valid_from="Ważny od {}",
        valid_until="Ważny do {}",
        valid_through="Ważny do {} włącznie",
        no_end="Nie wygasa",
        expired="Już wygasł",
        times="Godziny: {}",
        always="o każdej porze",
        while_on="gdy encja {} jest włączona",
        daily="codziennie",
        day_range="{}\N{EN DASH}{}",
        all_day="{}, cały dzień",
        hours="{} od {} do {}",
        overnight="{} od {} do {} następnego dnia",
        uses="Pozostałe użycia: {}",
        unlimited="bez limitu",
        tid="Wymagany ID chipu: {}",
    ),
    "pt-BR": Phrases(
        access_on="Acesso: ligado",
        access_off="Acesso: desligado, então ela nunca entra",
        readers="Leitores: {}",
        all_readers="todos",
        no_reader="nenhum, então ela nunca entra",
        deleted_reader="um leitor excluído",
        valid_from="Válida a partir de {}",
        valid_until="Válida até {}",
        valid_through="Válida até {} inclusive",
        no_end="Não expira",
        expired="Já expirou",
        times="Horários: {}",
        always="a qualquer hora",
        while_on="enquanto {} estiver ligado",
        daily="todos os dias",
        day_range="de {} a {}",
        all_day="{}, o dia todo",
        hours="{} das {} às {}",
        overnight="{} das {} às {} do dia seguinte",
        uses="Usos restantes: {}",
        unlimited="sem limite",
        tid="O ID do chip deve ser {}",
    ),
}
