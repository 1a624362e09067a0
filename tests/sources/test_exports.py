"""Files that can only be saved by hand: TGE's report, ENTSO-E's exports and dumps, and what is refused."""

import io
import zipfile
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import formats as f
from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from resaving import ods, workbook


def test_tables_of_two_providers_in_one_file():
    parsed = f.parse("DATE,DCOILBRENTEU\n2021-02-15,60.5\ndate,indeks,price\n2021-02-15,tgegasda,90.5\n")
    assert f.values(parsed) == {"brent_usd": {"2021-02-15": 60.5}, "gas_price": {"2021-02-15": 90.5}}


def office_document():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as packed:
        packed.writestr("[Content_Types].xml", "")
    return out.getvalue()


def parquet_of(table):
    out = io.BytesIO()
    pq.write_table(table, out)
    return out.getvalue()


def repeated_ods_cell():
    cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="1000"/>'
    return ods([["a"]], f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>')


def repeated_parquet_text():
    texts = pa.DictionaryArray.from_arrays(np.zeros(3000, np.int32), ["x" * limits.ROW_CHARACTERS])
    return parquet_of(pa.table({"date": texts, "load": np.ones(3000)}))


BRENT = "DATE;DCOILBRENTEU\n2021-02-15;{}\n"


TRUE_CAUSES = {
    "old page": (lambda: '<html><table id="footable_kontrakty_godzinowe"></table></html>', "old layout"),
    "other page": (lambda: "<html>Sign in</html>", "not data"),
    "polish month": (lambda: BRENT.format("12.maj"), "a spreadsheet has made out of a number"),
    "english month": (lambda: BRENT.format("May-62"), "a spreadsheet has made out of a number"),
    "typed date": (
        lambda: workbook([["DATE", "DCOILBRENTEU"], ["2021-02-15", datetime(2024, 5, 12)]]),
        "a spreadsheet has made out of a number",
    ),
    "dump without times": (lambda: "Fossil Gas,Solar,\n1,2,\n", "none of dates"),
    "pdf": (lambda: b"%PDF-1.7 text", "a PDF document"),
    "text document": (office_document, "an office document"),
    "cut parquet": (lambda: parquet_of(pa.table({"a": [1]}))[:-9], "cut off or damaged"),
    "huge ods": (repeated_ods_cell, "over 20,000,000 cells"),
    "huge parquet": (repeated_parquet_text, "unpacks to over"),
    "wide parquet": (lambda: parquet_of(pa.table({str(n): [1] for n in range(limits.COLUMNS + 1)})), "1,000 columns"),
    "many tables": (lambda: "\n".join(["a;b\n2021-02-15;1\n"] * (limits.TABLES + 1)), "over 500 tables"),
}


@pytest.mark.parametrize("name", TRUE_CAUSES)
def test_a_refusal_names_the_true_cause(name):
    content, words = TRUE_CAUSES[name]
    with pytest.raises(ReadError, match=words):
        f.parse(content())
