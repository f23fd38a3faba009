"""From a text table, a workbook or a recording to named columns with units and times.

opening     which kind of file it is
delimited   a text file as rows of cells; `workbook`, a sheet as such rows; `rows`, both
layout      where the data begin; `header`, which rows head them; `headings`, what those say
body        the data rows and the trailer, for the columns that are wanted; `bulk`, its fast way
stacked     a log with a row for each sample, as one with a column for each channel
recording   an MDF file, which needs none of that
table       what all of them give: columns by name, and their `cells`
axes        which column is the time, or what else another is given over
units       a column's unit; `unit_words`, its spellings
samples     a column's numbers; `marks`, their decimal mark
times       a time column's seconds; `stamps`, clocks and dates
grid        a map whose first row and column are its variables
survey      all columns, for `gdyn table`
"""
