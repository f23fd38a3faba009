"""From a text table, a workbook or a recording to named columns with units and times.

opening     which kind of file it is
delimited   a text file as rows of cells; `workbook`, a sheet as such rows
layout      which rows are preamble, header and data; `headings`, what a header says
body        the data rows and the trailer, for the columns that are wanted
recording   an MDF file, which needs none of that
table       what all of them give: columns by name, and their `cells`
axes        which column is the time, or what else another is given over
samples     a column's numbers over that one; `stamps`, clocks and dates
"""
