package ingest

import (
	"github.com/volgrid/volgrid/internal/ingest/simulate"
	"github.com/volgrid/volgrid/internal/series"
)

// Simulation is simulate.Options.
type Simulation = simulate.Options

// Simulate is simulate.Panel.
func Simulate(options Simulation) series.Panel { return simulate.Panel(options) }
