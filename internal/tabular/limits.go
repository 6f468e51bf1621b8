package tabular

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/volgrid/volgrid/internal/columnar"
)

// The limits of a table in memory, which keep it within 2 GB.
const (
	maxBytes   = 384 << 20 // of text, unpacked and in UTF-8
	maxLines   = 10_000_000
	maxCells   = 30_000_000 // of text
	maxNumbers = 50_000_000 // in Parquet or Arrow
	maxColumns = 100_000
)

var (
	errTooLarge = fmt.Errorf("the table is larger than %d MiB when unpacked, the limit; split it by pair",
		maxBytes>>20)
	errTooManyCells = fmt.Errorf("the table is past the limit of %d million rows, %d million cells or %d columns; "+
		"split it by pair", maxLines/1_000_000, maxCells/1_000_000, maxColumns)
)

// fits reports whether so many rows of such columns are within the limits.
func fits(rows int, columns []columnar.Column) bool {
	share := 0.0
	for _, c := range columns {
		if c.Kind == columnar.Text {
			share += float64(rows) / maxCells
		} else {
			share += float64(rows) / maxNumbers
		}
	}
	const rounding = 1e-9
	return rows <= maxLines && len(columns) <= maxColumns && share <= 1+rounding
}

// heapLimit is the state of limitHeap.
var heapLimit struct {
	sync.Mutex
	holders int
	before  int64
}

// limitHeap has the collector keep the heap from growing by more than one table may take, until release
// is called. Left alone, it lets garbage double the peak. A lower limit, as from GOMEMLIMIT, stays.
func limitHeap() (release func()) {
	const room = 1600 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	before := live[0].Value.Uint64()
	heapLimit.Lock()
	defer heapLimit.Unlock()
	if heapLimit.holders++; heapLimit.holders == 1 {
		heapLimit.before = debug.SetMemoryLimit(-1)
	}
	debug.SetMemoryLimit(min(heapLimit.before, int64(before)+room))
	return func() {
		if metrics.Read(live); live[0].Value.Uint64() > before+room/4 {
			runtime.GC() // or the heap may next grow to twice what the table took
		}
		heapLimit.Lock()
		defer heapLimit.Unlock()
		if heapLimit.holders--; heapLimit.holders == 0 {
			debug.SetMemoryLimit(heapLimit.before)
		}
	}
}
