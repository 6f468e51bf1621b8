package compare

import (
	"math"
	"sync"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// commonOrigins finds the origins that some entries share. A pass needs them in advance, so it takes those of
// the shortest cell. In the rare group where another entry lacks some, the pass is repeated without these.
type commonOrigins struct {
	shortest int // an entry
	frame    Frame

	mutex        sync.Mutex
	lacking      map[store.Date]bool
	firstLacking int  // the first entry that lacks any
	changed      bool // since the frame was set
}

// setFrame takes the shortest cell's rows, less those that another entry lacks.
func (c *commonOrigins) setFrame(whole Frame, keep func(t int) bool) (rows []int) {
	rows = rowsWhere(len(whole.Origins), func(t int) bool { return !c.lacking[whole.Origins[t]] && keep(t) })
	c.frame = whole.subset(rows)
	c.changed = false
	return rows
}

// align sets dst to an entry's forecasts on the frame, and records the origins that it lacks.
func (c *commonOrigins) align(dst []float64, entry int, rows *store.Forecasts, factor float64) []float64 {
	dst = lists.Resized(dst, len(c.frame.Origins))
	if c.frame.align(dst, rows.Origin, rows.Forecast, factor) {
		return dst
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.lacking == nil {
		c.lacking = map[store.Date]bool{}
		c.firstLacking = entry
	}
	c.firstLacking = min(c.firstLacking, entry)
	c.changed = true
	for t, f := range dst {
		if math.IsNaN(f) {
			c.lacking[c.frame.Origins[t]] = true
		}
	}
	return dst
}
