"""Tables: CSV, TSV and workbooks in; the native table in and out."""
