// Package columnar reads the Parquet and Arrow IPC files of any program, and writes Arrow IPC.
package columnar

// Kind is the type of a column.
type Kind uint8

// The kinds of values. The zero Kind is a null.
const (
	Null Kind = iota
	Float
	Int
	Bool
	Text
	Day       // days since 1970
	Timestamp // nanoseconds since 1970
)

// Column is one column of a table whose schema is known only at run time.
// Its values are in the one slice that its Kind uses.
type Column struct {
	Name   string
	Kind   Kind
	Floats []float64 // Float; NaN is null
	Ints   []int64   // Int, Bool (0 or 1), Day and Timestamp
	Texts  []string  // Text
	Nulls  []bool    // marks the nulls of Ints or Texts; nil when there are none
	Zone   string    // a Timestamp's zone or offset; empty for wall-clock stamps
}

// Len returns the number of rows.
func (c *Column) Len() int {
	return max(len(c.Floats), len(c.Ints), len(c.Texts), len(c.Nulls))
}

// Append adds the rows of more to c. It is no method, since store exports Column.
func Append(c, more *Column) {
	c.Name, c.Kind, c.Zone = more.Name, more.Kind, more.Zone
	if c.Nulls != nil || more.Nulls != nil {
		before, after := c.Len(), c.Len()+more.Len()
		c.Nulls = append(c.Nulls, make([]bool, after-len(c.Nulls))...)
		copy(c.Nulls[before:], more.Nulls)
	}
	c.Floats = append(c.Floats, more.Floats...)
	c.Ints = append(c.Ints, more.Ints...)
	c.Texts = append(c.Texts, more.Texts...)
}
