"""Tables in delimited text, workbooks and lists of JSON objects: their rows, columns and values."""
