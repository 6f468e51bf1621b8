package linear

import (
	"math"

	"github.com/volgrid/volgrid/internal/lists"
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
	f.inputs = lists.Resized(f.inputs, len(d.inputs))
	for i := range d.inputs {
		f.inputs[i] = lists.Resized(f.inputs[i], to-d.firstRead(i, from))
		d.read(f.inputs[i], &d.inputs[i], d.firstRead(i, from))
	}
	if len(d.centred) > 0 {
		f.centred.load(d, f.inputs[0])
	}
	if d.bpv >= 0 {
		rv, bpv := f.inputs[0], f.inputs[d.bpv]
		f.jumps = lists.Resized(f.jumps, min(len(rv), len(bpv)))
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
	last := f.to - f.from - 1
	for i := range last + 1 {
		if i%rowsAtOnce == 0 {
			var rows [rowsAtOnce][]float64
			var days [rowsAtOnce]int
			for k := range rows {
				rows[k], days[k] = data.Row(min(i+k, last)), f.from+min(i+k, last)
			}
			f.fillMeans(&rows, days)
		}
		row := data.Row(i)
		f.fillFromMeans(row, f.from+i)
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
	f.fillMeans(&[rowsAtOnce][]float64{row, row, row, row}, [rowsAtOnce]int{day, day, day, day})
	f.fillFromMeans(row, day)
}

// fillFromMeans completes a row that has its means.
func (f *Frame) fillFromMeans(row []float64, day int) {
	d := f.design
	for _, c := range d.copies {
		values := f.inputs[c.input]
		row[c.column] = values[len(values)-(f.to-day)-c.back]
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

// rowsAtOnce is how many rows are summed side by side, so that no addition waits for the one before.
const rowsAtOnce = 4

// fillMeans writes each span's mean of the latest values into the rows of some days. Summing
// anew for each row, rather than sliding, keeps a spike from leaving rounding behind.
func (f *Frame) fillMeans(rows *[rowsAtOnce][]float64, days [rowsAtOnce]int) {
	for i := range f.design.meanSets {
		set := &f.design.meanSets[i]
		weights := set.weights
		latest := func(day int) []float64 {
			values := f.upTo(set.input, day)
			return values[len(values)-len(weights):][:len(weights)]
		}
		x0 := latest(days[0])
		x1 := latest(days[1])
		x2 := latest(days[2])
		x3 := latest(days[3])
		var sum0, sum1, sum2, sum3 float64
		back := 0
		for _, span := range set.spans {
			for ; back < span.days; back++ {
				weight, at := weights[back], len(weights)-1-back
				sum0 += weight * x0[at]
				sum1 += weight * x1[at]
				sum2 += weight * x2[at]
				sum3 += weight * x3[at]
			}
			rows[0][span.column] = sum0 * span.norm
			rows[1][span.column] = sum1 * span.norm
			rows[2][span.column] = sum2 * span.norm
			rows[3][span.column] = sum3 * span.norm
		}
	}
}

// Weights returns the weight of each row, or nil if they are equal.
func (f *Frame) Weights() []float64 {
	d := f.design
	if !d.Weighted() {
		return nil
	}
	values := f.inputs[d.weight]
	f.weights = lists.Resized(f.weights, f.to-f.from)
	for i, x := range values[len(values)-len(f.weights):] {
		if d.Model.Weights == InverseSqrtRQ {
			x = math.Sqrt(x)
		}
		f.weights[i] = 1 / x
	}
	return f.weights
}
