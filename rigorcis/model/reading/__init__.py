"""From a problem file to a problem.

`toml` reads the text into tables, `tables` arranges those as the `problem` object of a certificate, and
`document` checks that object and works out what it means. Every error names the line that it is about.
"""
