"""From a text table, a workbook or a recording to named columns with units and times.

In the order in which a file passes through:

opening                 which kind of file it is
delimited, workbook     a text file or a sheet as `rows` of cells
layout                  where the data begin
header                  which rows give names and units; `alignment` lines them up with the data
headings, unit_words    what one heading says
body                    the data and the trailer, in one pass; `bulk` is its fast way
cells, marks, stamps    texts to numbers, with their decimal mark; clocks and dates
stacked                 a log with a row for each sample, as one with a column for each channel
recording               an MDF file, which needs none of the above
table                   what they all give: columns by name

And for those who use a table:

axes                    which column is the time, or what else another is given over
units, samples, times   a column's unit, its numbers, and a time column's seconds
grid                    a map whose first row and column are its variables
survey                  all columns at once, for `gdyn table`
"""
