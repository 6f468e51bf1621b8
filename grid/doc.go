// Package grid runs a spec: it expands the spec into cells, groups the cells that
// share their fits into tasks, and has a pool of workers compute the tasks' blocks
// of origins into a run folder, which package store reads, or into memory.
//
// Load takes a spec and its data from files, and New from memory. Run fills a folder, and
// Compute returns the tables. A Forecaster brings a model of your own into the grid.
//
// For one spec and kernel the results are the same, bit for bit, whatever the
// number of workers, the shards or the interruptions.
package grid
