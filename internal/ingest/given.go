package ingest

import "github.com/volgrid/volgrid/internal/series"

// Given returns series that a program holds in memory, with the warnings that a file of them would earn.
func Given(panel series.Panel) *Data {
	data := &Data{Panel: panel}
	for _, s := range panel {
		_ = data.reviewVariance(s, nil) // only a file's columns are refused
		data.reviewDates(s)
	}
	return data
}
