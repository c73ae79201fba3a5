"""Workbooks made from rows of values."""

import datetime
import zipfile
from xml.sax.saxutils import escape

import openpyxl


def write_xlsx(sheets, path="a.xlsx"):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def _ods_cell(value):
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
    kind = "boolean-value" if isinstance(value, bool) else "date-value" if isinstance(value, datetime.date) else "value"
    return "<table:table-cell/>" if value is None else f'<table:table-cell office:{kind}="{str(value).lower()}"/>'


def _ods(tables, path):
    body = "".join(f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in tables.items())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        content = f"<office:document-content><office:spreadsheet>{body}</office:spreadsheet></office:document-content>"
        archive.writestr(zipfile.ZipInfo("content.xml"), content, zipfile.ZIP_DEFLATED)
    return path


def ods_of_rows(rows, path="a.ods"):
    return _ods({"Sheet": rows}, path)


def write_ods(sheets, path="a.ods"):
    def spelled(rows):
        return "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)

    return _ods({name: spelled(rows) for name, rows in sheets.items()}, path)


WRITERS = (write_xlsx, write_ods)
