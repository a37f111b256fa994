"""Exports that all mean `PLAIN`, by kind, and the means to save tables in every format."""

import zipfile
from xml.sax.saxutils import escape

import xlwt

from support.tables import PLAIN, rows_of, workbook_of


def marked(table, heading, good, bad):
    """A table of `PLAIN` with one more column, and one more row that this column rules out."""
    header, *rows = PLAIN[table].split("|")
    extra = f"{rows[0].rpartition(',')[0]},900,{bad}"
    return {table: "|".join([f"{header},{heading}", extra, *(f"{row},{good}" for row in rows)])}


def counted(heading, old, new):
    rows = f"{new},North,rice,7|{old},North,rice,90|{old},South,rice,60|{new},South,rice,4"
    return {"stock": f"{heading},depot,item,quantity|{rows}"}


def ledger(heading, inward, outward, sign=""):
    rows = f"North,rice,{inward},5|North,rice,{outward},{sign}8|North,rice,{inward},10"
    return {"stock": f"depot,item,{heading},quantity|{rows}|South,rice,{inward},4"}


def grouped(heading, everyone, *parts):
    rows = f"Ash,rice,{everyone},3|Birch,rice,{parts[0]},8|Birch,rice,{everyone},10"
    return {"demand": f"site,item,{heading},quantity|{rows}|Birch,rice,{parts[1]},6"}


def timed(heading, *times):
    ends = "North,Ash,7", "North,Birch,3", "South,Ash,1", "South,Birch,9"
    rows = (f"{end},{time}" for end, time in zip(ends, times, strict=True))
    return {"routes": "|".join([f"depot,site,cost,{heading}", *rows])}


def stock(heading, north, south):
    return {"stock": f"depot,item,{heading}|North,rice,{north}|South,rice,{south}"}


# (tables, a word of the warning that must be given, or None for no warning)
EXPORTS = [
    (marked("stock", "Condition", "Good", "Damaged"), "Damaged"),
    (marked("stock", "Stock status", "In stock", "On hold (QA)"), "On hold"),
    (marked("stock", "État", "Bon état", "Périmée"), "Périmée"),
    (marked("stock", "Estado del lote", "Disponible", "En cuarentena"), "cuarentena"),
    (marked("stock", "Bucket", "Usable", "Unusable"), "Unusable"),
    (marked("stock", "Status", "On hand", "In transit"), "In transit"),
    (marked("stock", "is_expired", "FALSE", "TRUE"), "is_expired"),
    (marked("stock", "Bloqué", "", "x"), "Bloqué"),
    (marked("stock", "Utilizable", "sí", "no"), "Utilizable"),
    (marked("stock", "Available", "Y", "N"), "Available"),
    (marked("demand", "Status", "Pending", "Cancelled"), "Cancelled"),
    (marked("demand", "Décision", "Approuvée", "Non approuvée"), "Non approuvée"),
    (marked("demand", "Resultado", "Aceptada", "Rechazada"), "Rechazada"),
    (marked("demand", "_validation_status", "validation_status_approved", "Rejected"), "Rejected"),
    (marked("demand", "Duplicate?", "0", "1"), "Duplicate"),
    (counted("As of", "31/01/2027", "02/02/2027"), "As of"),
    (counted("Date", "12/30/2026", "1/2/2027"), "Date"),
    (counted("Date d'inventaire", "28 déc. 2026", "1er février 2027"), "inventaire"),
    (counted("Fecha de corte", "9 de enero de 2027", "lunes 5 de abril de 2027"), "corte"),
    (counted("Stocktake", "Jan 9th 2027", "2027-02-01T08:00:00Z"), "Stocktake"),
    (counted("Week", "9", "10"), "Week"),
    (counted("Mois", "déc-26", "janv-27"), "Mois"),
    (counted("Month", "January", "February"), "Month"),
    (counted("Counted at", "2027-01-04 9:30 AM", "2027-01-04 1:15 PM"), "Counted at"),
    (counted("Month,Year", "12,2026", "1,2027"), "Month"),
    (marked("stock", "Apto para distribución", "Sí", "No"), "Apto"),
    (stock("Quantity (bales),Blankets per bale", "1,7", "2,2"), "per bale"),
    ({"demand": "State,site,item,qty|Borno,Ash,rice,3|Yobe,Birch,rice,10"}, None),
    ({"demand": "site,item,Ref,qty|Ash,rice,a,3|Ash,rice,Subtotal,3|Birch,rice,b,10"}, None),
    ({"stock": "depot,item,Size,qty|North,rice,All,2|North,rice,L,5|South,rice,L,4"}, "added up"),
    (ledger("Type", "Receipt", "Issue"), "Type"),
    (ledger("Sens", "Entrée", "Sortie"), "Sens"),
    (ledger("Movimiento", "E", "S"), "Movimiento"),
    (ledger("Transaction type", "Purchase", "Adjustment", "-"), "Transaction"),
    (ledger("In/Out", "Goods in", "Goods out", "-"), "In/Out"),
    ({"stock": "depot,item,Qty in,Qty out|North,rice,9,|North,rice,,2|South,rice,4,"}, "Qty out"),
    (stock("On hand,Qty allocated", "9,2", "4,"), "allocated"),
    (stock("Quantité,Réservée", "9,2", "4,0"), "Réservée"),
    (stock("Existencias,Cantidad comprometida", "9,2", "5,1"), "comprometida"),
    (stock("Closing balance,Reserved", "9,2", "5,1"), "Reserved"),
    (counted("Snapshot ID", "20270301", "20270315"), "Snapshot"),
    ({"demand": "g/nom_site,g/article,g/quantite_demandee|Ash,rice,3|Birch,rice,10"}, None),
    (stock("Available,Reserved", "7,2", "4,1"), None),
    (stock("Boxes,Units per box", "1,7", "2,2"), "per box"),
    (stock("Cantidad (cajas),Piezas por caja", "1,7", "2,2"), "por caja"),
    (stock("Quantité,Unité,Colisage", "7,pièce,12", "2,carton,2"), "Colisage"),
    (stock("Quantity (pcs),Pieces per carton", "7,12", "4,12"), None),
    (grouped("Sex", "Total", "Female", "Under 5"), "Sex"),
    (grouped("Catégorie", "Tous", "Femmes", "Enfants"), "Catégorie"),
    (grouped("Grupo", "Todas las edades", "Niños", "Mayores"), "Grupo"),
    (stock("quantity", "7 kg", "4000 g"), "converted"),
    (stock("quantity,unit", "0.007,t", "4,kg") | {"items": "item,unit|rice,kilo"}, "converted"),
    ({"stock": PLAIN["stock"] + "|South,rice,n/a"}, "empty"),
    (timed("time", "2:00", "8:00:00", "6h00", "4 h"), None),
    (timed("Duration h:mm", "2:00", "8:00", "6:00", "4:00"), None),
    ({"stock": "qty,item,depot|7,,North (1)|7,rice,|4,,South (1)|4,rice,"}, "group"),
    ({"stock": "inv_warehouse,inv_item,inv_qty|North,rice,7|South,rice,4"}, None),
    ({"stock": "nomentrepot,nomarticle,g/q3_qte|North,rice,7|South,rice,4"}, None),
    ({"stock": "Product,Warehouse,Quantity|rice (2),,11|,North,7|,South,4"}, "group"),
    (stock("quantity,Operation,Direction", "7,MDR1,East", "4,MDR2,West"), "Direction"),
    (timed("Durée", "120 min", "8 heures", "6 h 0 min", "4h"), "converted"),
    (timed("time,unit", "120,min", "8,h", "0.25,days", "4,hours"), "converted"),
    (
        {"stock": "Entrepôt,Article,Qté|Entrepôt : North,,|,rice,7|Entrepôt : South,,|,rice,4"},
        "group",
    ),
    ({"stock": "item,quantity|Warehouse: North|rice,7|Warehouse: South|rice,4"}, "group"),
    ({"routes": "depot,site,time,cost|North,Ash,2,7|,Birch,8,3|South,Ash,6,1|,Birch,4,9"}, "group"),
    ({"stock": "depot,Item name,Item code,qty|North,rice,,7|South,,rice,4"}, "Item code"),
    ({"stock": "depot,Item name,SKU,qty|North,rice,R1,7|South,,R1,4"}, "SKU"),
    ({"stock": "WAREHOUSENAME,productcode,stockonhand|North,rice,7|South,rice,4"}, None),
    ({"demand": "g1/village,g2.item,g2/cantidad|Ash,rice,3|Birch,rice,10"}, None),
    (
        {
            "stock": None,
            "Stock - North": "Stock of May|Article,Qté|rice,7|Total,7",
            "Stock - South": "Qty,Item,Location|3,rice,A1|1,rice,B2",
        },
        None,
    ),
    ({"demand": None, "Ash": "item,need|rice,3", "Birch": "item,need|rice,10"}, None),
    (stock("quantity,Category,Counted by", "7,Food,Ama", "4,Grain,Bo"), None),
    ({"demand": "site,item,qty,Request date|Ash,rice,3,1/5/27|Birch,rice,10,2/5/27"}, None),
]


def texts_of(tables):
    return {name: text.replace("|", "\n") for name, text in (PLAIN | tables).items() if text}


def _typed_rows(text):
    return list(workbook_of({"one": text})["one"].values)


def save_xls(path, texts, change=lambda book: None):
    book = xlwt.Workbook()
    for name, text in texts.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for row, cells in enumerate(_typed_rows(text)):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
    change(book)
    book.save(path)
    return path


def save_ods(path, texts, change=str):
    """With the runs of empty cells and rows that a spreadsheet program writes."""

    def cell(value):
        own = f' o:value-type="float" o:value="{value}"' * isinstance(value, float)
        return f"<t:table-cell{own}><x:p>{escape(str(value or ''))}</x:p></t:table-cell>"

    rest = '<t:table-cell t:number-columns-repeated="16000"/></t:table-row>'
    tables = "".join(
        f'<t:table t:name="{name}">'
        + "".join(f"<t:table-row>{''.join(map(cell, row))}{rest}" for row in _typed_rows(text))
        + f'<t:table-row t:number-rows-repeated="1048000">{rest}</t:table>'
        for name, text in texts.items()
    )
    spaces = {"o": "office", "t": "table", "x": "text", "s": "style"}
    names = " ".join(
        f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for key, name in spaces.items()
    )
    hidden = '<s:style s:name="hidden"><s:table-properties t:display="false"/></s:style>'
    with zipfile.ZipFile(path, "w") as archive:
        xml = f"<o:document-content {names}>{hidden}<o:body>{tables}</o:body></o:document-content>"
        archive.writestr("content.xml", change(xml))
    return path


def with_semicolons(text):
    rows = [[it.replace(".", ",") if it[:2] == "0." else it for it in row] for row in rows_of(text)]
    return "\r\n".join(";".join(row) for row in rows).encode("utf-16")
