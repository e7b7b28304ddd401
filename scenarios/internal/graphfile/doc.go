// Package graphfile reads networks and matrices from the files that people have.
//
// # Guesses
//
// The two ends of an edge come from columns with headings such as source and target, from_bus and to_bus, or node1 and
// node2. Without such headings, they are the first two columns that are not an index. The keys source and target choose
// other columns, by name or by number from 1.
//
// With more than two columns, taking the first two is a guess, and diffnet checks it against the data. It asks for
// source and target if the first column seems to hold times or keywords, or if two other columns share their names
// better and never meet in a row, as in a contact trace of time node node.
//
// Names such as 2.0 and 2.000e+00 mean node 2. Tuples such as (0, 1), which NetworkX writes without quotes, are always
// read. Other names with blanks, such as New York, need quotes, or commas or tabs between them, except in two of
// NetworkX's formats. These are its multi-line adjacency list, and its default edge list if other lines show where a
// name ends. A plain adjacency list with both New York and York is ambiguous, and is read as having a node New.
//
// The two sides of a bipartite KONECT file are named L1, ... and R1, ... Without a header, three columns of coordinates
// are a name, x and y, unless the first has fractions.
package graphfile
