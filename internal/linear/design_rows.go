package linear

import (
	"math"

	"github.com/volgrid/volgrid/solvers"
)

// A Frame holds a design's inputs over a run of rows. The zero value is ready for Load.
type Frame struct {
	design   *Design
	from, to int
	inputs   [][]float64 // each ends on day to-1
	jumps    []float64
	weights  []float64
	centred  centredRows
}

// Load reads the inputs of rows from to to-1, which must have passed Check.
func (f *Frame) Load(d *Design, from, to int) {
	f.design = d
	f.from = from
	f.to = to
	for len(f.inputs) < len(d.inputs) {
		f.inputs = append(f.inputs, nil)
	}
	for i := range d.inputs {
		f.inputs[i] = resized(f.inputs[i], to-d.firstRead(i, from))
		d.read(f.inputs[i], &d.inputs[i], d.firstRead(i, from))
	}
	if len(d.centred) > 0 {
		f.centred.load(d, f.inputs[0])
	}
	if d.bpv >= 0 {
		rv, bpv := f.inputs[0], f.inputs[d.bpv]
		f.jumps = resized(f.jumps, min(len(rv), len(bpv)))
		for i := 1; i <= len(f.jumps); i++ {
			f.jumps[len(f.jumps)-i] = max(rv[len(rv)-i]-bpv[len(bpv)-i], 0)
		}
	}
}

// upTo returns an input's values that end on a day.
func (f *Frame) upTo(input, day int) []float64 {
	values := f.jumps
	if input != jumps {
		values = f.inputs[input]
	}
	return values[:len(values)-(f.to-1-day)]
}

// History returns RV on the model's scale, from as far back as the terms reach to a day.
func (f *Frame) History(day int) []float64 { return f.upTo(0, day) }

// Fill writes the frame's rows into data. targets are those of the first rows,
// as variances; the later rows get 0, and must not be fitted.
func (f *Frame) Fill(data *solvers.Data, targets []float64) {
	d := f.design
	data.Reset(f.to-f.from, d.Columns)
	for i := range f.to - f.from {
		row := data.Row(i)
		f.fillRow(row, f.from+i)
		row[d.Columns] = 0
		if i < len(targets) {
			row[d.Columns] = f.target(f.from+i, targets[i])
		}
	}
}

// target puts the variance that is a row's target on the model's scale.
func (f *Frame) target(day int, variance float64) float64 {
	return f.design.Model.toScale(variance) - f.level(day)
}

// level returns what a centred model takes off a row's target, and 0 for any other.
func (f *Frame) level(day int) float64 {
	if len(f.design.centred) == 0 {
		return 0
	}
	return f.centred.longRun[day]
}

func (f *Frame) fillRow(row []float64, day int) {
	d := f.design
	for _, c := range d.copies {
		values := f.inputs[c.input]
		row[c.column] = values[len(values)-(f.to-day)-c.back]
	}
	for i := range d.meanSets {
		d.meanSets[i].fill(row, f.upTo(d.meanSets[i].input, day))
	}
	for _, s := range d.shapes {
		row[s.column] = s.shape(row[s.column])
	}
	for _, s := range d.scaled {
		row[s.term] = row[s.q] * row[s.base]
	}
	for i, term := range d.centred {
		row[term] = f.centred.terms[i][day]
	}
	for _, term := range d.factors {
		row[term] = 0
	}
	sum := 0.0
	for _, link := range d.Chain {
		sum += row[link.Column]
		row[link.Term] = sum
	}
}

// fill writes each span's mean of the latest values into the row. Summing anew
// for each row, rather than sliding, keeps a spike from leaving rounding behind.
func (l *meanSet) fill(row, values []float64) {
	weights := l.weights
	values = values[len(values)-len(weights):]
	sum, back := 0.0, 0
	for _, r := range l.spans {
		for ; back < r.days; back++ {
			sum += weights[back] * values[len(values)-1-back]
		}
		row[r.column] = sum * r.norm
	}
}

// Weights returns the weight of each row, or nil if they are equal.
func (f *Frame) Weights() []float64 {
	d := f.design
	if !d.Weighted() {
		return nil
	}
	values := f.inputs[d.weight]
	f.weights = resized(f.weights, f.to-f.from)
	for i, x := range values[len(values)-len(f.weights):] {
		if d.Model.Weights == InverseSqrtRQ {
			x = math.Sqrt(x)
		}
		f.weights[i] = 1 / x
	}
	return f.weights
}
