"""Small files in each format, and ways to read them."""

import io
import zipfile
from datetime import date

import openpyxl
import polars as pl

RESOURCES = (
    "resource_id,effective_from,scheduling_coordinator,pnode,technology,pmin_mw,pmax_mw,is_rmr\n"
    "0012,2024-07-01,Cañada,N1,combined_cycle,100.5,1234.5,true\n"
    "1E5,2024-01-13,SC2,N2,steam,20,2500,false\n"
)
DISPATCH_HEADER = "market_run,interval_start,resource_id,dispatch_mw\n"
DISPATCH = DISPATCH_HEADER + "DAM,2024-07-01T20:00:00Z,A,1234.5\nRTD,2024-07-02T08:05:00Z,B,-3.25\n"
OASIS_HEADER = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,NODE,MARKET_RUN_ID,LMP_TYPE,PRC,GROUP\n"


def oasis_row(component, price, node="N1", run="RTPD", end="07:15"):
    times = f"2024-07-01T07:00:00-00:00,2024-07-01T{end}:00-00:00"
    return f"{times},{node},{run},{component},{price},1\n"


def oasis_xml(body):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<m:OASISReport xmlns:m="urn:example">\n'
        f"<m:MessagePayload><m:RTO>\n{body}</m:RTO></m:MessagePayload></m:OASISReport>"
    )


def xml_report(report, *rows):
    def group(name, items):
        inner = "".join(f"<{item}>{value}</{item}>" for item, value in items.items())
        return f"<{name}>{inner}</{name}>\n"

    header = group("REPORT_HEADER", {"REPORT": report, "MKT_TYPE": "DAM"})
    data = "".join(group("REPORT_DATA", row) for row in rows)
    return f"<REPORT_ITEM>{header}{data}</REPORT_ITEM>\n"


def xml_price(item, value):
    start = "2024-07-01T07:00:00-00:00"
    return {"DATA_ITEM": item, "RESOURCE_NAME": "N1", "INTERVAL_START_GMT": start, "VALUE": value}


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return buffer.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(hidden=(), merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in cells(rows) if isinstance(rows, str) else rows:
            sheet.append(row)
    for cells_range in merged:
        sheet.merge_cells(cells_range)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def old_workbook(hidden=(), merged=(), **sheets):
    """As `workbook`, in the .xls format. The merged ranges are those of the last sheet."""
    import xlwt

    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="m/d/yy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for line, row in enumerate(cells(rows) if isinstance(rows, str) else rows):
            for column, value in enumerate(row):
                sheet.write(line, column, value, *[as_date] * isinstance(value, date))
    for left, top, right, bottom in map(openpyxl.utils.range_boundaries, merged):
        sheet.merged_ranges.append((top - 1, bottom - 1, left - 1, right - 1))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def parquet(columns):
    buffer = io.BytesIO()
    pl.DataFrame(columns).write_parquet(buffer)
    return buffer.getvalue()


def cells(text):
    return [line.split(",") for line in text.splitlines()]
