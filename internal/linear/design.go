package linear

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/series"
)

// A Design is a model bound to one pair's data: the recipe for its rows. It is
// read-only, and holds no copy of the data.
//
// A row's first columns stand for the terms, one each. Terms that depend on the
// window (Q's mean, factor loadings) are blends of further columns, so that they
// too can be fitted from rolling moments.
type Design struct {
	Model   *Model
	Series  *series.Series
	First   int // the first day whose predictors exist
	Columns int
	// Chain lists, by lag, the terms under an ordered penalty. Their columns
	// hold running sums, so the slopes on them are the drops from one
	// coefficient to the next, and ordering becomes positivity.
	Chain []Link

	inputs   []input // the first is RV on the model's scale
	reach    []int   // by input: how many days before its row it is read
	weight   int     // the input behind the row weights, or -1
	bpv      int     // the input that jumps are measured against, or -1
	copies   []copied
	meanSets []meanSet
	shapes   []shaped
	scaled   []quarticityTerm
	others   []int       // the columns of the other pairs, for factors
	factors  []int       // terms
	centred  []int       // terms
	global   *foundPairs // nil without a Global term
}

// A Link is a term of the Chain, and the column that holds its own values.
type Link struct{ Term, Column int }

// copied is a column that holds an input's value some days back.
type copied struct{ column, input, back int }

// A meanSet is the weighted means of one input over several spans, which share one running sum.
type meanSet struct {
	input   int // or jumps
	decay   float64
	weights []float64 // decay^i
	spans   []span    // shortest first
}

type span struct {
	column, days int
	norm         float64
}

// jumps stands for the derived input max(rv - bpv, 0).
const jumps = -1

// shaped is a column that holds a function of a mean.
type shaped struct {
	column int
	shape  func(float64) float64
}

// quarticityTerm is (q - mean q) * base. The term's own column holds q * base.
type quarticityTerm struct{ term, base, q int }

// NewDesign binds a model to a pair. It fails if the panel lacks what the model needs.
func NewDesign(m *Model, pair string, panel series.Panel) (*Design, error) {
	own, err := panel.Require(pair)
	if err != nil {
		return nil, err
	}
	d := &Design{Model: m, Series: own, Columns: len(m.Terms), weight: -1, bpv: -1}
	rv, err := d.onScale(series.RV)
	if err != nil {
		return nil, err
	}
	d.use(rv, 0)

	columns := d.chain()
	for i, term := range m.Terms {
		if err := d.addTerm(i, columns[i], term, panel); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(d.addWeights(), d.addOtherPairs(panel)); err != nil {
		return nil, err
	}
	for i := range d.meanSets {
		d.meanSets[i].finish()
	}
	for i := range d.inputs {
		d.First = max(d.First, d.inputs[i].firstDay(d.Series.Dates)+d.reach[i])
	}
	if len(d.centred) > 0 {
		d.First = max(d.First, firstCentredRow)
	}
	return d, nil
}

// chain sets up an ordered penalty, and returns the column for each term's own values.
func (d *Design) chain() []int {
	terms := d.Model.Terms
	columns := make([]int, len(terms))
	for i, term := range terms {
		columns[i] = i
		if d.Model.Penalty.Kind == Ordered && term.OwnHistory() && !term.Unpenalized {
			columns[i] = d.newColumn()
			d.Chain = append(d.Chain, Link{Term: i, Column: columns[i]})
		}
	}
	slices.SortStableFunc(d.Chain, func(a, b Link) int { return terms[a.Term].Days - terms[b.Term].Days })
	return columns
}

func (d *Design) newColumn() int {
	d.Columns++
	return d.Columns - 1
}

// use registers an input that is read up to back days before its row, and returns its index.
func (d *Design) use(in input, back int) int {
	i := slices.Index(d.inputs, in)
	if i < 0 {
		i = len(d.inputs)
		d.inputs = append(d.inputs, in)
		d.reach = append(d.reach, 0)
	}
	d.reach[i] = max(d.reach[i], back)
	return i
}

func (d *Design) addTerm(index, column int, t Term, panel series.Panel) error {
	switch t.Kind {
	case Factor:
		d.factors = append(d.factors, index)
		return nil
	case Centred:
		d.centred = append(d.centred, index)
		return nil
	case Global:
		d.centred = append(d.centred, index)
		var err error
		d.global, err = d.Model.SpecPairs.find(panel, finite)
		return err
	case Exog:
		in, err := d.exogenous(t.Column, panel)
		d.copies = append(d.copies, copied{column, d.use(in, t.Days), t.Days})
		return err
	case Jump:
		in, err := d.onScale(series.BPV)
		d.use(d.inputs[0], t.Days-1)
		d.bpv = d.use(in, t.Days-1)
		d.addSpan(jumps, 1, column, t.Days)
		return err
	case Leverage:
		return d.addShaped(column, series.Ret, t.Days, finite, func(mean float64) float64 { return min(0, mean) })
	case RQLevel:
		return d.addShaped(column, series.RQ, t.Days, nonNegative, math.Sqrt)
	}

	in, err := d.onScale(t.Column)
	if err != nil {
		return err
	}
	if t.Quarticity != "" {
		scaled := quarticityTerm{term: index, base: d.newColumn(), q: d.newColumn()}
		d.scaled = append(d.scaled, scaled)
		column = scaled.base
		err = d.addShaped(scaled.q, t.Quarticity, t.Days, d.Model.RQTransform.domain(), d.Model.RQTransform.apply)
	}
	if source := d.use(in, t.Days-1); t.Kind == Lag {
		d.copies = append(d.copies, copied{column, source, t.Days - 1})
	} else {
		d.addSpan(source, d.Model.decay(t), column, t.Days)
	}
	return err
}

// decay is the ratio of one day's weight in a mean to the next day's.
func (m *Model) decay(t Term) float64 {
	if t.Kind == ExpMean {
		return m.Kappa
	}
	return 1
}

func (d *Design) addShaped(column int, source string, days int, domain domain, shape func(float64) float64) error {
	in, err := d.own(source, domain, "the model")
	d.addSpan(d.use(in, days-1), 1, column, days)
	d.shapes = append(d.shapes, shaped{column, shape})
	return err
}

func (d *Design) addSpan(input int, decay float64, column, days int) {
	i := slices.IndexFunc(d.meanSets, func(s meanSet) bool { return s.input == input && s.decay == decay })
	if i < 0 {
		i = len(d.meanSets)
		d.meanSets = append(d.meanSets, meanSet{input: input, decay: decay})
	}
	d.meanSets[i].spans = append(d.meanSets[i].spans, span{column: column, days: days})
}

func (s *meanSet) finish() {
	slices.SortStableFunc(s.spans, func(a, b span) int { return a.days - b.days })
	s.weights = make([]float64, 0, s.spans[len(s.spans)-1].days)
	weight, total := 1.0, 0.0
	for i := range s.spans {
		for len(s.weights) < s.spans[i].days {
			s.weights = append(s.weights, weight)
			total, weight = total+weight, weight*s.decay
		}
		s.spans[i].norm = 1 / total
	}
}

func (d *Design) addWeights() error {
	column := series.RV
	switch d.Model.Weights {
	case InverseRV:
	case InverseSqrtRQ:
		column = series.RQ
	default:
		return nil
	}
	in, err := d.own(column, positive, "weights: "+string(d.Model.Weights))
	d.weight = d.use(in, 0)
	return err
}

func (d *Design) addOtherPairs(panel series.Panel) error {
	if len(d.factors) == 0 {
		return nil
	}
	found, err := d.Model.FactorPairs.find(panel, d.inputs[0].domain)
	if err != nil {
		return fmt.Errorf("factor_pairs: %w", err)
	}
	d.inputs = slices.Grow(d.inputs, len(found.series))
	d.copies = slices.Grow(d.copies, len(found.series))
	for i, other := range found.series {
		if other.Pair == d.Series.Pair {
			continue
		}
		in := d.inputs[0]
		in.series = other
		in.carried = true
		in.factor = true
		in.regular = found.regular[i]
		d.others = append(d.others, d.newColumn())
		d.copies = append(d.copies, copied{column: d.Columns - 1, input: len(d.inputs)})
		d.inputs = append(d.inputs, in)
		d.reach = append(d.reach, 0)
	}
	if most := d.mostFactors(); most > len(d.others) {
		return fmt.Errorf("model %s takes %d factors from pairs other than %s, but there are only %d; "+
			"lower factors or add to factor_pairs",
			d.Model.Name, most, d.Series.Pair, len(d.others))
	}
	return nil
}

// mostFactors returns the last principal component among the terms.
func (d *Design) mostFactors() (most int) {
	for _, term := range d.factors {
		most = max(most, d.Model.Terms[term].Days)
	}
	return most
}

// Weighted reports whether rows have unequal weights.
func (d *Design) Weighted() bool { return d.weight >= 0 }
