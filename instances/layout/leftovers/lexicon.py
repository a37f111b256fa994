"""What leftover columns say, in English, French and Spanish. Gender and number do not matter."""

import functools
import re

from aidfront.instances.labels import words

# Headings, by the kind of column that they name.
STATUS = (
    "status state condition review validation approval decision quality availability access"
    " passability disposition statut etat estado estatus situation situacion condicion calidad"
    " qualite disponibilite disponibilidad acces acceso praticabilite transitabilidad revision"
)
MOVEMENT = "movement transaction txn direction mouvement sens movimiento transaccion"
COUNT_DATE = (
    "count counted stocktake stocktaking inventory snapshot report reported reporting asof asat"
    " balance inventaire comptage situation releve rapport conteo recuento inventario corte"
    " reporte informe assessment assessed survey evaluation enquete evaluacion encuesta"
)
YEAR = "year annee ano"
PERIOD = (
    f"{YEAR} month week wk quarter period round wave version snapshot mois semaine trimestre"
    " periode cycle mes semana periodo ronda ciclo"
)
# The date of one lot or one request, beside which the others stand.
EVENT_DATE = (
    "received receipt entry delivery order ordered request requested needed required due"
    " production manufactured mfg purchase reception recu entree livraison commande demande"
    " fabrication recepcion recibido ingreso entrada entrega pedido solicitud fabricacion"
)
LOT = "lot batch bin shelf location serial donor pallet lote emplacement ubicacion bailleur donante"
CODE = "code id pcode ref reference sku no n nr number numero codigo clave"
AREA = (
    "region province district county department state commune municipality governorate admin adm"
    " departement cercle prefecture provincia distrito departamento estado municipio canton"
)
PLATE = (
    "plate registration reg rego license licence vin chassis asset callsign immatriculation immat"
    " plaque matricule placa patente"
)
DRIVER = "driver chauffeur conducteur conductor chofer"
FLEET = "vehicle truck fleet unit de du vehicule camion parc flota vehiculo unidad"
DATE = "date fecha asof"
NOTES = "note comment remark observation commentaire remarque observaciones comentario nota"
CLASSES = "type tipo category categorie categoria packaging"
# They name someone or something, and no value of theirs takes a row out.
NAMES = (
    f"{AREA} {PLATE} {DRIVER} name description designation by par por programme program project"
    " projet proyecto zone zona carrier via focal sector cluster brand make model supplier vendor"
    " manufacturer owner agency organisation organization partner enumerator manager source email"
    " url surface highway geometry wkt currency colour color nom secteur marque modele fournisseur"
    " responsable nombre descripcion marca modelo proveedor pays pais"
)
# Headings of quantities.
RESERVED = (
    "reserved allocated committed earmarked promised booked reservation reserve alloue engage"
    " affecte reservado asignado comprometido apartado"
)
NET = "available free net usable unrestricted unreserved unallocated dispo disponible libre neto"
BALANCE = "balance solde saldo"
AMOUNT = (
    "qty quantity stock total unit already of to on for order qte quantite deja de cantidad cant ya"
)

# Values.
EVERYONE = "all total overall everyone both combined tous toutes tout ensemble todos ambos whole"
PEOPLE = "the of group age sex gender people population site les de groupe los las grupo edad"
INWARD = (
    "in inbound incoming inward receipt receive received grn opening added purchase return entree"
    " recu reception entrada ingreso recepcion"
)
OUTWARD = (
    "out outbound outgoing issue issued dispatch dispatched despatched shipped distributed"
    " outward removed waybill distribution loss sortie expedition perte salida egreso despacho"
    " perdida"
)
NEGATION = "not no non out off pas hors sans sin fuera"
# Words beside which a status is not plain: `partly damaged`, `closed to trucks`.
HEDGE = (
    "partly partial partially slightly some was if during season night only yet may near soon"
    " except heavy hgv x partiel partiellement legerement si sauf lourd saison nuit parcial"
    " parcialmente salvo pesado temporada noche"
)
NEUTRAL = (
    "is are in on under for the a of d para to due flag yn currently status new pending submitted"
    " verified normal confirmed fair est en de du la le au etat neuf attente soumis es esta el"
    " estado nuevo pendiente enviado verificado confirmado"
)
# What a status is said of. In demand, `Road open` says nothing of the request.
SUBJECTS = {
    "stock": "lot batch stock item goods hand lote",
    "demand": "request order form record via web demande solicitud pedido",
    "vehicles": "vehicle truck road vehicule vehiculo",
} | dict.fromkeys(("routes", "network"), "road route bridge pont via camino carretera ruta puente")
_FIT = "ok good active valid approved accepted bon bonne actif valide approuve accepte bueno buen"
_FIT += " activo valido aprobado aceptado validated"
_USABLE = f"{_FIT} available usable serviceable fit disponible utilisable utilizable apto"
_VOID = "cancelled canceled void voided deleted rejected annule supprime rejete anulado cancelado"
_VOID += " eliminado rechazado"
_BROKEN = "damaged broken bad lost stolen endommage abime casse mauvais perdu vole danado roto"
_BROKEN += " deteriorado mal perdido robado"
_ROADS = (
    f"{_FIT} open reopened passable accessible access usable available enabled ouvert praticable"
    " abierto transitable accesible habilitado",
    "closed closure close shut blocked cut collapsed destroyed washed flooded inonde inundado"
    " barred ferme bloque coupe barre detruit effondre cerrado bloqueado cortado destruido"
    " colapsado clausurado interrumpido",
    "",
    "",
)
# By table: the row counts; it does not; it counts only with a value for the role that is named.
STATES = {
    "stock": (
        f"{_USABLE} free released unrestricted passed received use distribution conforme libre"
        " libere usage liberado uso distribucion",
        f"{_VOID} {_BROKEN} {RESERVED} expired quarantine quarantined blocked hold recalled"
        " spoiled failed contaminated infested destroyed disposed dispatched issued restricted"
        " perime expire quarantaine bloque avarie detruit vencido caducado cuarentena bloqueado"
        " retenido",
        "transit order ordered pipeline expected commande attendu transito pedido",
        "arrives",
    ),
    "demand": (
        f"{_FIT} open eligible ouvert abierto vigente",
        f"{_VOID} declined denied refused withdrawn duplicate duplicated superseded refuse doublon"
        " retire denegado duplicado retirado",
        "delivered fulfilled livre satisfait entregado atendido",
        "received",
    ),
    "vehicles": (
        f"{_USABLE} service operational operable running working ready roadworthy use order runner"
        " operationnel fonctionnel marche servicio operativo funcionando",
        f"{_BROKEN} down breakdown grounded vor accident sold retired disposed scrapped written"
        " decommissioned panne hs immobilise vendu reforme averiado averia accidentado baja"
        " vendido",
        "workshop parts repair maintenance garage atelier reparation entretien taller reparacion"
        " mantenimiento",
        "first_day",
    ),
    "routes": _ROADS,
    "network": _ROADS,
}
_ENDING = re.compile(r"(?<=...)[aeo]{0,2}s?$")


@functools.lru_cache(maxsize=10_000)
def stems(text: str) -> frozenset[str]:
    """The words of a text without their endings, so that `fermées` is `fermé`."""
    return frozenset(_ENDING.sub("", word, count=1) for word in words(text))


def says(text: str, *lists: str) -> bool:
    """Whether a text, such as `As of`, holds a word of one of these lists."""
    return any(stems(it) & (stems(text) | {"".join(words(text)[:2])}) for it in lists)


def says_only(text: str, meaning: str, fillers: str) -> bool:
    """Whether a text holds a word of one list, and nothing else but fillers."""
    return says(text, meaning) and stems(text) <= stems(meaning) | stems(fillers)
