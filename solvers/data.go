package solvers

import (
	"fmt"
	"math"
	"slices"
)

// Data is a table of rows, each some predictor columns and then a target.
// Call Reset, fill each Row, then Prepare.
type Data struct {
	// Each row is [columns..., target, 1, padding], less shift, times the root
	// of its weight.
	values    []float64
	shift     []float64
	rows      int
	columns   int
	stride    int
	intercept bool
}

// Reset gives the table a new shape. It panics past 65,000 columns.
func (d *Data) Reset(rows, columns int) {
	if columns > 65000 {
		panic(fmt.Sprintf("solvers: %d columns are too many", columns))
	}
	d.rows = rows
	d.columns = columns
	d.stride = padded(columns + 2)
	d.values = aligned(d.values, rows*d.stride)
	d.shift = zeros(d.shift, d.stride)
}

// Row returns row i, to be filled with finite values: its columns, then its target.
func (d *Data) Row(i int) []float64 {
	return d.values[i*d.stride:][:d.columns+1]
}

// Prepare readies the filled rows for fits with or without an intercept.
// weights are the rows' positive weights, or nil for equal ones.
//
// To keep digits, each column is shifted by a typical value of rows from to
// to-1, the first window. No other row affects a fit that does not include it.
func (d *Data) Prepare(intercept bool, weights []float64, from, to int) {
	d.intercept = intercept
	if intercept {
		// A median, since a spike would drag a mean far from every other row.
		var sample [7]float64
		for j := range d.columns + 1 {
			for i := range sample {
				sample[i] = d.row(from + i*(to-from-1)/(len(sample)-1))[j]
			}
			slices.Sort(sample[:])
			d.shift[j] = sample[len(sample)/2]
		}
	}
	offsets, factors := [1]int{}, [1]float64{}
	for i := range d.rows {
		row, root := d.row(i), 1.0
		if weights != nil {
			root = math.Sqrt(weights[i])
		}
		row[d.one()] = 1
		for j := d.one() + 1; j < len(row); j++ {
			row[j] = 0
		}
		// Shift before weighting, so that a constant column becomes exactly 0.
		factors[0] = -1
		combine(row, 1, row, d.shift, offsets[:], factors[:], nil)
		if root != 1 {
			combine(row, root, row, nil, nil, nil, nil)
		}
	}
}

// Value returns what Row(i)[column] held before Prepare, up to rounding.
func (d *Data) Value(i, column int) float64 {
	row := d.row(i)
	return row[column]/row[d.one()] + d.shift[column]
}

func (d *Data) row(i int) []float64 { return d.values[i*d.stride:][:d.stride] }
func (d *Data) target() int         { return d.columns }
func (d *Data) one() int            { return d.columns + 1 }
