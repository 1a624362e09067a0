"""A fixture saved again, as people and spreadsheets would."""

import csv
import io
import re
import zipfile
from datetime import datetime
from xml.sax.saxutils import escape

import openpyxl

import formats as f

NUMBER = re.compile(r"-?\d+[.,]\d+")
DATE = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)(?=T|$)|(\d\d)\.(\d\d)\.(\d{4})")


def rows_of(name):
    content = (f.FIXTURES / name).read_bytes()
    text = content.decode("cp1250" if name.startswith(("pse-old", "nbp")) else "utf-8")
    return list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text else ","))


def saved(rows, encoding="utf-8", **options):
    out = io.StringIO()
    csv.writer(out, **{"delimiter": ";", "lineterminator": "\n"} | options).writerows(rows)
    return out.getvalue().encode(encoding, "replace")


def each(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def numbers(rows, decimal, thousands=""):
    def respelt(cell):
        plain = f"{float(cell.replace(',', '.')):,.4f}" if NUMBER.fullmatch(cell) else ""
        return plain.translate({ord(","): thousands, ord("."): decimal}) or cell

    return each(rows, respelt)


def dates(rows, form):
    def respelt(found):
        return datetime(*map(int, found.group(1, 2, 3) if found[1] else found.group(6, 5, 4))).strftime(form)

    return each(rows, lambda cell: DATE.sub(respelt, cell) if re.match(r"20\d\d-?[01]|\d\d\.\d\d\.", cell) else cell)


def typed(cell):
    if NUMBER.fullmatch(cell) or cell.isdigit():
        return float(cell.replace(",", "."))
    for form in ("%d.%m.%Y %H:%M", "%d.%m.%Y", "%Y-%m-%d", "%Y-%m-%dT%H:%M"):
        try:
            return datetime.strptime(cell, form)
        except ValueError:
            pass
    return cell or None


def workbook(rows):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on this file"])
    sheet = book.create_sheet("Dane")
    for row in rows:
        sheet.append(row)
    book.save(out)
    return out.getvalue()


def ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if isinstance(value, datetime):
        return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
    if isinstance(value, float):
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
    return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'


def ods(rows, more=""):
    """As LibreOffice writes it: the empty rest of the sheet is there too, as repeated cells."""
    body = "".join(f"<table:table-row>{''.join(map(ods_cell, row or [None]))}</table:table-row>" for row in rows)
    rest = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as packed:
        packed.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        packed.writestr("META-INF/manifest.xml", "<manifest/>")
        packed.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Dane">{body}{more}{rest}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return out.getvalue()


def in_one_cell(rows):
    """What a spreadsheet that expects semicolons shows of a file with commas."""
    return [[line] for line in saved(rows, delimiter=",", quoting=csv.QUOTE_ALL).decode().splitlines()]


def padded(rows):
    return [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]


WAYS = {
    "byte-order mark": lambda rows: saved(rows, "utf-8-sig"),
    "utf-16 with tabs": lambda rows: saved(rows, "utf-16", delimiter="\t"),
    "utf-16 without a mark": lambda rows: saved(rows, "utf-16-be"),
    "cp1250": lambda rows: saved(rows, "cp1250"),
    "cp1252": lambda rows: saved(rows, "cp1252"),
    "windows line ends": lambda rows: saved(rows, lineterminator="\r\n"),
    "mac line ends": lambda rows: saved(rows, lineterminator="\r"),
    "commas, all quoted": lambda rows: saved(rows, delimiter=",", quoting=csv.QUOTE_ALL),
    "spaces around cells": lambda rows: saved(each(rows, lambda cell: f" {cell} ")),
    "decimal comma, no-break thousands": lambda rows: saved(numbers(rows, ",", "\xa0")),
    "decimal comma, points": lambda rows: saved(numbers(rows, ",", ".")),
    "decimal point, commas": lambda rows: saved(numbers(rows, ".", ",")),
    "typographic minus": lambda rows: saved(
        each(rows, lambda cell: cell.replace("-", "−") if NUMBER.fullmatch(cell) else cell)
    ),
    "upper case": lambda rows: saved(each(rows, str.upper)),
    "iso dates": lambda rows: saved(dates(rows, "%Y-%m-%d")),
    "dotted dates": lambda rows: saved(dates(rows, "%d.%m.%y")),
    "month names": lambda rows: saved(dates(rows, "%d %b %Y")),
    "title and empty rows": lambda rows: saved(
        [["Report 2021"], [], *(line for row in rows for line in (row, [])), ["", ""]]
    ),
    "columns reversed": lambda rows: saved([row[::-1] for row in padded(rows)]),
    "workbook of text": workbook,
    "workbook of numbers and dates": lambda rows: workbook(each(rows, typed)),
    "ods of numbers and dates": lambda rows: ods(each(rows, typed)),
    "rows in one quoted cell": lambda rows: saved([[*row, "", ""] for row in in_one_cell(rows)]),
    "workbook with rows in one cell": lambda rows: workbook(in_one_cell(rows)),
}
