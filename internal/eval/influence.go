package eval

// influential is the share of a loss above which a result is said to rest on a few origins.
const influential = 0.25

// Influence is a run of origins that makes over a quarter of a loss. The zero value is none.
type Influence struct {
	First, Origins int
	Share          float64
}

// FindInfluence returns the one origin with the largest loss, or else the run of overlap origins, if it makes
// over a quarter of all. It finds none in a sample too short to test, where some run always would.
func FindInfluence(losses []float64, overlap int) Influence {
	total := Mean(losses) * float64(len(losses))
	if len(losses) < CosineOrigins(overlap) || !(total > 0) {
		return Influence{}
	}
	peak := 0
	for t, loss := range losses {
		if loss > losses[peak] {
			peak = t
		}
	}
	if share := losses[peak] / total; share > influential {
		return Influence{First: peak, Origins: 1, Share: share}
	} else if share*float64(overlap) <= influential {
		return Influence{}
	}
	var found Influence
	sum := 0.0
	for t, loss := range losses {
		if sum += loss; t >= overlap {
			sum -= losses[t-overlap]
		}
		if sum > total*max(influential, found.Share) && t >= overlap-1 {
			found = Influence{First: t + 1 - overlap, Origins: overlap, Share: sum / total}
		}
	}
	return found
}
