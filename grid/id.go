package grid

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// baselineSetting changes what a cell is compared with, and none of its rows.
const baselineSetting = "baseline"

// numericsVersion is raised by a test.
var numericsVersion = backtest.NumericsVersion

type digest [sha256.Size]byte

// String gives 64 bits: among a million cells, a clash has odds of 3 in 100 million.
func (d digest) String() string { return hex.EncodeToString(d[:8]) }

// message is values laid out so that different lists never give the same bytes.
type message []byte

func (m message) text(s string) message { return append(m.number(float64(len(s))), s...) }

func (m message) number(x float64) message {
	if math.IsNaN(x) {
		x = math.NaN() // processors differ in the bits of theirs
	}
	return binary.LittleEndian.AppendUint64(m, math.Float64bits(x))
}

func (m message) digest() digest { return sha256.Sum256(m) }

// reading is the data that a model reads for a pair.
type reading struct {
	digest    digest
	simulated bool
}

// identifier gives cells their ids. It is for one goroutine, and shares its digests with others.
type identifier struct {
	*digests
	buffer   message
	settings []store.Setting
}

// digests keeps each column of data from being hashed twice.
type digests struct {
	readings sync.Map // a reading by reader
	columns  sync.Map // a digest by pair and name
}

type reader struct {
	model backtest.Model
	pair  string // empty if the model pools pairs
}

// cellID hashes everything that decides a cell's rows.
func (h *identifier) cellID(axes store.Axes, settings []store.Setting, data digest) string {
	m := append(h.buffer[:0], data[:]...).number(float64(numericsVersion))
	m = m.text(axes.Pair).text(axes.Model).number(axes.Kappa)
	m = m.number(float64(axes.Horizon)).number(float64(axes.Window)).text(axes.Rule)
	h.settings = append(h.settings[:0], settings...)
	slices.SortFunc(h.settings, func(a, b store.Setting) int { return strings.Compare(a.Name, b.Name) })
	for _, s := range h.settings {
		if s.Name != baselineSetting {
			m = m.text(s.Name).text(s.String())
		}
	}
	h.buffer = m
	return m.digest().String()
}

func (h *identifier) reading(shared backtest.Setup, inputs func() []*series.Series) reading {
	key := reader{shared.Model, shared.Pair}
	if known, ok := h.readings.Load(key); ok {
		return known.(reading)
	}
	var r reading
	var m message
	for _, s := range inputs() {
		r.simulated = r.simulated || s.Simulated
		for _, name := range slices.Sorted(maps.Keys(s.Columns)) {
			column := h.column(s, name)
			m = append(m, column[:]...)
		}
	}
	r.digest = m.digest()
	h.readings.Store(key, r)
	return r
}

func (h *identifier) column(s *series.Series, name string) digest {
	key := [2]string{s.Pair, name}
	if known, ok := h.columns.Load(key); ok {
		return known.(digest)
	}
	m := h.buffer[:0].text(s.Pair).text(name)
	for i, value := range s.Columns[name] {
		m = m.number(float64(s.Dates[i])).number(value)
	}
	h.buffer = m
	d := m.digest()
	h.columns.Store(key, d)
	return d
}

// gridID hashes everything that decides a run's tables: the cells, their order and
// their baselines.
func gridID(cells []store.Cell) string {
	var m message
	for i := range cells {
		m = m.text(cells[i].Cell)
		for _, s := range cells[i].Settings {
			if s.Name == baselineSetting {
				m = m.text(s.Text)
			}
		}
	}
	return m.digest().String()
}
