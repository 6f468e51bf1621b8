// Package store reads and writes volgrid's tables and its run folder.
//
// Open reads a folder, also while a run is going. Resume locks one for writing,
// brings it in line with a list of cells, and returns a Writer that takes their
// results block by block. docs/reference/outputs.md describes the tables and the format.
package store
