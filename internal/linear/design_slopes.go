package linear

// Unchain converts slopes on the design's columns, in place, to coefficients of
// the terms. They differ only under an ordered penalty.
func (d *Design) Unchain(slopes []float64) {
	sum := 0.0
	for i := len(d.Chain) - 1; i >= 0; i-- {
		sum += slopes[d.Chain[i].Term]
		slopes[d.Chain[i].Term] = sum
	}
}

// ColumnOf returns the column that holds a term's own values, if it is no blend.
func (d *Design) ColumnOf(term int) int {
	for _, link := range d.Chain {
		if link.Term == term {
			return link.Column
		}
	}
	return term
}

// TargetOffset is how far the target in the rows lies above its textbook transform.
func (d *Design) TargetOffset() float64 {
	if len(d.centred) > 0 {
		return 0 // the long-run mean has it too
	}
	return d.Model.scaleOffset()
}

// TermOffset is the same for a term.
func (d *Design) TermOffset(term int) float64 {
	t := &d.Model.Terms[term]
	if (t.Kind == Lag || t.Kind == Mean || t.Kind == ExpMean) && t.Quarticity == "" && isVariance(t.Column) {
		return d.Model.scaleOffset()
	}
	return 0
}

// TextbookIntercept returns the intercept that goes with the terms'
// coefficients once the offsets are taken out.
func (d *Design) TextbookIntercept(intercept float64, coefficients []float64) float64 {
	if d.Model.scaleOffset() == 0 {
		return intercept
	}
	for term, b := range coefficients {
		intercept += b * d.TermOffset(term)
	}
	return intercept - d.TargetOffset()
}

// Memory returns how many days of RV the terms read.
func (d *Design) Memory() int { return d.reach[0] + 1 }

// Autoregression sets phi[i], for i below Memory, to the weight that the terms'
// coefficients put on RV i days back. All terms must be OwnHistory.
func (d *Design) Autoregression(phi, coefficients []float64) {
	clear(phi)
	for term, b := range coefficients {
		t := d.Model.Terms[term]
		switch {
		case b == 0:
		case t.Kind == Lag:
			phi[t.Days-1] += b
		default:
			decay, total := d.Model.decay(t), 0.0
			for i, weight := 0, 1.0; i < t.Days; i, weight = i+1, weight*decay {
				total += weight
			}
			for i, weight := 0, b/total; i < t.Days; i, weight = i+1, weight*decay {
				phi[i] += weight
			}
		}
	}
}
