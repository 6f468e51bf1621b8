package store

import (
	"os"

	"github.com/volgrid/volgrid/internal/lists"
)

// loadColumns reads a whole table that WriteTable wrote, and checks every byte.
func loadColumns(path string) ([]Column, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer closeRead(f)
	x, _, err := readIndex(f)
	if err != nil {
		return nil, err
	}
	r := groupReaders.Get().(*groupReader)
	defer groupReaders.Put(r)
	r.start(f)
	columns := make([]Column, len(x.Fields))
	for i, field := range x.Fields {
		columns[i] = Column{Name: field.Name, Kind: field.Kind, Zone: field.Zone}
		for g := range x.Groups {
			r.group = &x.Groups[g]
			r.appendTo(&columns[i], i)
		}
	}
	return columns, r.err
}

// appendTo adds a column of the current group to c.
func (r *groupReader) appendTo(c *Column, column int) {
	before := c.Len()
	switch c.Kind {
	case Float:
		c.Floats = append(c.Floats, r.floats(column, nil)...)
		return
	case Int, Timestamp:
		c.Ints = append(c.Ints, r.int64s(column)...)
	case Day:
		for _, day := range readInt32s[int32](r, column, nil, 0) {
			c.Ints = append(c.Ints, int64(day))
		}
	case Bool:
		for _, value := range r.bools(column, nil) {
			c.Ints = append(c.Ints, int64(lists.OneIf(value)))
		}
	default:
		texts, choices := r.texts(column, nil)
		texts = append([]string{""}, texts...) // for nulls
		for _, choice := range choices {
			c.Texts = append(c.Texts, texts[choice+1])
		}
	}
	if nulls := r.nulls(); nulls != nil || c.Nulls != nil {
		c.Nulls = append(c.Nulls, make([]bool, c.Len()-len(c.Nulls))...)
		copy(c.Nulls[before:], nulls)
	}
}
