package linear

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/volgrid/volgrid/internal/estimate"
	"github.com/volgrid/volgrid/internal/lists"
)

// The lag tests of Audrino, Camponovo and Roth (2017) ask whether the lags that matter
// are HAR's. Each compares the adaptive lasso's t statistics with the normal.
const (
	harLags   = 22
	testLevel = 0.05
)

// The names of the lag tests in the diagnostics table. Each is 1 or 0.
const (
	AllHARLagsSignificant   = "lags_1_22_all_significant"
	LaterLagSignificant     = "later_lag_significant"
	LaterLagSignificantHolm = "later_lag_significant_holm"
)

// MixtureWeightPrefix, followed by a component's name, names its weight in the diagnostics table.
const MixtureWeightPrefix = "weight_"

// A diagnoser computes the figures of a fit that only some models have.
type diagnoser struct {
	model        *Model
	names        []string
	early, later []int   // the terms that are lags up to harLags, and beyond
	single, holm float64 // critical values
	mixture      bool
}

func newDiagnoser(m *Model) diagnoser {
	d := diagnoser{model: m, mixture: m.Estimator == Mixture}
	for j, term := range m.Terms {
		switch {
		case m.Penalty.Kind != Adaptive || term.Kind != Lag || !term.OwnHistory():
		case term.Days <= harLags:
			d.early = append(d.early, j)
		default:
			d.later = append(d.later, j)
		}
	}
	d.single = distuv.UnitNormal.Quantile(1 - testLevel/2)
	if len(d.early) == harLags {
		d.names = append(d.names, AllHARLagsSignificant)
	}
	if len(d.later) > 0 {
		// Holm's procedure rejects something exactly when its first step does.
		d.holm = distuv.UnitNormal.Quantile(1 - testLevel/2/float64(len(d.later)))
		d.names = append(d.names, LaterLagSignificant, LaterLagSignificantHolm)
	}
	if d.mixture {
		for _, component := range estimate.Components {
			d.names = append(d.names, MixtureWeightPrefix+component)
		}
	}
	return d
}

// diagnose appends a value for each name.
func (d *diagnoser) diagnose(dst []float64, f *fit) []float64 {
	if len(d.early) == harLags {
		dst = append(dst, float64(lists.OneIf(beyond(f.tStats, d.early, d.single) == harLags)))
	}
	if len(d.later) > 0 {
		dst = append(dst, float64(min(1, beyond(f.tStats, d.later, d.single))))
		dst = append(dst, float64(min(1, beyond(f.tStats, d.later, d.holm))))
	}
	if d.mixture {
		for _, component := range f.mixture.Components {
			dst = append(dst, component.Weight)
		}
	}
	return dst
}

// beyond counts the terms whose statistic exceeds a critical value.
func beyond(tStats []float64, terms []int, critical float64) int {
	n := 0
	for _, j := range terms {
		n += lists.OneIf(math.Abs(tStats[j]) > critical)
	}
	return n
}
