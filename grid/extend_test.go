package grid

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/ingest/simulate"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/setting"
	"github.com/volgrid/volgrid/store"
)

var eveningsSeed = flag.Uint64("evenings", 1, "the `seed` of the test that grows and revises a table")

// A market is a spec's data file, which a test reveals and revises.
type market struct {
	t     testing.TB
	spec  string
	panel series.Panel // with the days to come
	known []store.Date // by pair: the last day in the file
}

// newMarket has three pairs, each with holidays of its own, known up to a day.
func newMarket(t testing.TB, days, known int, spec string) *market {
	m := &market{t: t, panel: simulate.Panel(simulate.Options{Pairs: 3, Days: days, Seed: 3})}
	m.spec = writeSpec(t, "data: [{path: daily.parquet}]\n"+spec)
	for pair, s := range m.panel {
		m.known = append(m.known, s.Dates[known])
		for day := days - 2 - pair; pair > 0 && day > 10; day -= 11 * pair {
			m.takeOut(pair, day)
		}
	}
	return m
}

func (m *market) takeOut(pair, day int) {
	s := m.panel[pair]
	s.Dates = slices.Delete(slices.Clone(s.Dates), day, day+1)
	for name, values := range s.Columns {
		s.Columns[name] = slices.Delete(values, day, day+1)
	}
}

// add reveals so many calendar days more of some pairs, or of all.
func (m *market) add(days int, pairs ...int) {
	for pair := range m.known {
		if len(pairs) == 0 || slices.Contains(pairs, pair) {
			m.known[pair] += store.Date(days)
		}
	}
}

func (m *market) load(sets ...string) *Grid {
	var known series.Panel
	for pair, s := range m.panel {
		days := s.DaysBefore(m.known[pair] + 1)
		cut := &series.Series{Pair: s.Pair, Dates: s.Dates[:days], Columns: map[string][]float64{}}
		for name, values := range s.Columns {
			cut.Columns[name] = values[:days]
		}
		known = append(known, cut)
	}
	if err := store.WriteTable(filepath.Join(filepath.Dir(m.spec), "daily.parquet"), known.Table()); err != nil {
		m.t.Fatal(err)
	}
	return mustLoad(m.t, m.spec, sets...)
}

func useBlocksOf(t testing.TB, origins int64) {
	backtest.OriginsInTests = origins
	t.Cleanup(func() { backtest.OriginsInTests = 0 })
}

func asideIn(t *testing.T, dir string) (cells int) {
	t.Helper()
	runs, err := store.OpenAll(dir)
	for _, run := range runs {
		var p store.Progress
		if p, err = run.Progress(t.Context()); err != nil || len(p.Faults)+len(p.Damaged) > 0 {
			t.Fatalf("%s: %v %v %v", run.Dir(), p.Faults, p.Damaged, err)
		}
		cells += p.Aside.Cells
	}
	if err != nil {
		t.Fatal(err)
	}
	return cells
}

// wholeCatalogue returns entries of a spec: every type of model, and each value of each setting
// on the first of some types that takes it. So a new model or setting cannot escape the test.
func wholeCatalogue(t *testing.T) (entries []string) {
	data := newMarket(t, 340, 339, "models: har\nwindows: 60\n").load().panel
	add := func(keys string) bool {
		entry := fmt.Sprintf("{name: m%d, %s}", len(entries), keys)
		given := []Series{copyOf(data[0], 0, 340), copyOf(data[1], 0, 300), copyOf(data[2], 0, 300)}
		_, err := New(t.Context(), []byte("windows: 60\nmodels: "+entry), given, Options{})
		if err == nil {
			entries = append(entries, entry)
		}
		return err == nil
	}
	for _, kind := range model.Types() {
		smaller := []string{", lags: 3, factors: 1", ", lags: 6", ", spans: 6", ", factors: 1", ", terms: [lag(2)]", ""}
		if !slices.ContainsFunc(smaller, func(keys string) bool { return add("type: " + kind + keys) }) {
			t.Fatalf("no entry of type %s runs", kind)
		}
	}
	bases := []string{"lasso-ar, lags: 4", "harq", "har, transform: log", "hexp-centred", "garch"}
	for _, s := range model.Settings() {
		choices := slices.Concat(s.Words, map[string][]string{"exog": {"[SIM2]"}, "discount": {"0.99"}}[s.Name])
		if s.Type == setting.Switch {
			choices = []string{"true", "false"}
		}
		for _, choice := range slices.DeleteFunc(choices, func(choice string) bool { return choice == s.Default }) {
			takes := func(base string) bool { return add("type: " + base + ", " + s.Name + ": " + choice) }
			if !slices.ContainsFunc(bases, takes) {
				t.Logf("no type here takes %s: %s", s.Name, choice)
			}
		}
	}
	// The keys of the grid, on a model of one pair and on those that read others.
	for _, keys := range []string{
		"horizons: 5, scheme: [direct, iterated, one-step-sum], target: mean", "step: 3, refit_every: 2, filter: range",
		"windows: expanding, min_window: 60", "end: 2001-05-01",
	} {
		for _, base := range []string{"har", "fhar, factors: 1", "har, pool: within", "hexp-centred, global: true",
			"gjr"} {
			add("type: " + base + ", " + keys)
		}
	}
	add("type: lasso-har, spans: 5, rules: [tscv-1se, kfold, aic, {type: oos-mse, last: 3}, nardi-rinaldo]")
	return entries
}

func TestAGrowingTableGivesAFreshRunsTables(t *testing.T) {
	const originsInBlock = 7
	useBlocksOf(t, originsInBlock)
	random := rand.New(rand.NewPCG(*eveningsSeed, 0))
	spec := "windows: 60\nstart: 2001-04-10\ncoefficients: all\nrules: {type: tscv, folds: 3}\n"
	m := newMarket(t, 420, 345, spec+"models: ["+strings.Join(wholeCatalogue(t), ", ")+"]\n")
	recent := func(pair, days int) int { return m.panel[pair].DaysBefore(m.known[pair]) - random.IntN(days) }
	changes := []func(pair int){
		func(int) { m.add(1 + random.IntN(3)) },
		func(int) { m.add(12) },
		func(pair int) { m.add(1+random.IntN(12), pair) },
		func(pair int) { m.takeOut(pair, recent(pair, 12)) },
		func(pair int) { m.panel[pair].Columns[series.RV][recent(pair, 12)] *= 1.5 },
		func(pair int) { m.panel[pair].Columns[series.RV][recent(pair, 100)] *= 1.5 },
		func(pair int) {
			for _, name := range slices.Sorted(maps.Keys(m.panel[pair].Columns)) {
				if name != series.RV {
					m.panel[pair].Columns[name][recent(pair, 12)] *= 1.1
				}
			}
		},
	}
	whole, sharded := t.TempDir(), t.TempDir()
	carried := 0
	for evening, change := range append([]int{0}, random.Perm(len(changes))...) {
		changes[change](random.IntN(3))
		g := m.load()
		v := victim{Spec: m.spec, Dir: whole, OriginsInBlock: originsInBlock}
		if evening%2 == 1 {
			v.Shards, v.Shard = 2, random.IntN(2)
			v.Dir = store.ShardDir(sharded, v.Shard, v.Shards)
		}
		v.killAfter(t, 1+random.IntN(2)*random.IntN(2*g.Tasks()), time.Duration(random.IntN(40))*time.Millisecond)
		requireReadable(t, v.Dir)
		if evening%3 == 2 {
			continue // the data changes again before any run has finished
		}

		want := unbroken(t, g)
		carried += mustRun(t, g, whole, 2).Carried
		for i, shard := range mustShard(t, g, 2) {
			mustRun(t, shard, store.ShardDir(sharded, i, 2), 2)
		}
		for _, dir := range []string{whole, mustMerge(t, sharded, sharded)} {
			if want.require(t, dir); asideIn(t, dir) > 0 {
				t.Errorf("on evening %d, %d cells are set aside in %s", evening, asideIn(t, dir), dir)
			}
		}
		if failed := withStatus(g.Cells(), store.Failed); len(failed) > 0 {
			t.Fatalf("%d cells were not tried: %s", len(failed), failed[0].Message)
		}
	}
	if carried == 0 {
		t.Error("nothing was carried over")
	}

	// Once no pair lags, three more days leave every model only the last block and the new origins.
	m.known = slices.Repeat([]store.Date{slices.Max(m.known)}, len(m.known))
	mustRun(t, m.load(), whole, 2)
	m.add(3)
	g := m.load()
	remaining, err := g.remaining(t.Context(), whole, new(Estimate))
	if err != nil || len(remaining) < g.Tasks()/2 {
		t.Fatalf("%d of %d tasks have work, %v", len(remaining), g.Tasks(), err)
	}
	for _, r := range remaining {
		if r.computed > (originsInBlock+4)*r.pending {
			t.Errorf("%v: %d origins are left to compute", g.cells[r.cells[0]], r.computed)
		}
	}
}

// eveningSpec has one cell for each pair, of several blocks.
const eveningSpec = "models: {type: lasso-har, spans: 5}\nrules: bic\nhorizons: 5\nwindows: 50\n"

func TestOnlyTheBlocksFromTheFirstChangeOnAreComputed(t *testing.T) {
	useBlocksOf(t, 10)
	m, dir := newMarket(t, 200, 152, eveningSpec+"pairs: SIM1\n"), t.TempDir()
	blocks := interceptBlocks(t, nil)
	// The first origin is day 58, so block k starts on day 58 + 10k.
	rv, dates := m.panel[0].Columns[series.RV], m.panel[0].Dates
	for _, step := range []struct {
		change          func()
		blocks, carried int
		warning         string
		aside           int
	}{
		{func() {}, 10, 0, "", 0},
		{func() { m.add(1) }, 1, 90, "", 0},
		{func() { m.add(14) }, 2, 90, "", 0},
		{func() { m.add(7, 1) }, 0, 0, "", 0},
		{func() { rv[138]++ }, 3, 80, "SIM1: rv was revised since the last run, first on " + dates[138].String(), 0},
		{func() { rv[137]++ }, 4, 70, "first on " + dates[137].String(), 0},
		{func() { m.takeOut(0, 160) }, 1, 100, "SIM1: days were put in or taken out", 0},
		{func() { rv[20]++ }, 11, 0, "revised", 0},
		// Results on much longer data, or on another series, are kept for when that comes back.
		{func() { m.add(-70) }, 1, 50, "taken out", 1},
		{func() { m.add(70) }, 0, 0, "", 0},
		{func() { rv[0]++ }, 11, 0, "revised", 1},
	} {
		step.change()
		g, warnings := m.load(), ""
		estimate, err := g.Estimate(t.Context(), dir)
		if err != nil || estimate.CarriedOrigins != step.carried {
			t.Errorf("%+v: the estimate is %+v, %v", step, estimate, err)
		}
		blocks.Store(0)
		result, err := g.Run(t.Context(), dir, Options{Warn: func(w string) { warnings += w }})
		if err != nil {
			t.Fatal(err)
		}
		if int(blocks.Load()) != step.blocks || result.Carried != step.carried || asideIn(t, dir) != step.aside ||
			!strings.Contains(warnings, step.warning) || step.warning == "" && warnings != "" {
			t.Errorf("%+v: %d blocks, %d carried, %d aside, warnings %q", step, blocks.Load(), result.Carried,
				asideIn(t, dir), warnings)
		}
		unbroken(t, g).require(t, dir)
	}
}

func TestShardsOnSeparateMachinesKeepTheirTasksAsDaysAreAdded(t *testing.T) {
	useBlocksOf(t, 10)
	m := newMarket(t, 400, 300, "models: [har, hexp, harq]\nwindows: [50, 60, expanding]\nmin_window: 55\n")
	dirs, out := []string{t.TempDir(), t.TempDir(), t.TempDir()}, t.TempDir()
	for evening := range 4 {
		m.add(9, evening%3)
		m.add(1)
		g := m.load()
		for i, shard := range mustShard(t, g, len(dirs)) {
			result := mustRun(t, shard, dirs[i], 2)
			computed := -result.Carried
			for _, c := range result.Cells {
				computed += c.Origins
			}
			if evening > 0 && result.Reused == 0 && computed > 20*len(result.Cells) || asideIn(t, dirs[i]) > 0 {
				t.Errorf("on evening %d, shard %d computed %d origins", evening, i, computed)
			}
		}
		if unbroken(t, g).require(t, mustMerge(t, out, dirs...)); asideIn(t, out) > 0 {
			t.Errorf("on evening %d, the merge set cells aside", evening)
		}
	}
}

func TestShardsThatAreDealtAnewFindTheirRowsInTheOthers(t *testing.T) {
	useBlocksOf(t, 10)
	m, dir := newMarket(t, 200, 150, eveningSpec), t.TempDir()
	for i, shard := range mustShard(t, m.load(), 3) {
		mustRun(t, shard, store.ShardDir(dir, i, 3), 1)
	}
	m.add(3)
	g := m.load("pairs=[SIM2, SIM3]")
	result := mustRun(t, mustShard(t, g, 3)[0], store.ShardDir(dir, 0, 3), 1)
	if result.Carried < result.Cells[0].Origins-13 {
		t.Errorf("%d of %d forecasts were carried over", result.Carried, result.Cells[0].Origins)
	}
}

func TestEarlierRowsThatAreDamagedAreComputedAgain(t *testing.T) {
	useBlocksOf(t, 10)
	m, dir := newMarket(t, 200, 150, eveningSpec), t.TempDir()
	mustRun(t, m.load(), dir, 1)
	mustRun(t, m.load("models=har", "rules="), dir, 1)
	path := filepath.Join(dir, ".volgrid", "part-000001.coefficients")
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	content[len(content)/2] ^= 1
	writeFile(t, path, string(content))
	m.add(3)
	g := m.load()
	if carried := mustRun(t, g, dir, 2).Carried; carried > 0 {
		t.Errorf("%d forecasts were carried over", carried)
	}
	unbroken(t, g).require(t, dir)
}

func TestABadDayLosesNothing(t *testing.T) {
	useBlocksOf(t, 10)
	m := newMarket(t, 200, 150, "models: {type: har, transform: log}\nwindows: 50\npairs: [SIM1, SIM2]\n")
	dir := t.TempDir()
	mustRun(t, m.load(), dir, 1)
	m.add(7, 0)
	rv := m.panel[0].Columns[series.RV]
	rv[152] = -rv[152]
	if c := mustRun(t, m.load(), dir, 1).Cells[0]; c.Status != store.Failed || asideIn(t, dir) != 1 {
		t.Fatalf("the cell is %+v", c)
	}
	rv[152] = -rv[152]
	if carried := mustRun(t, m.load(), dir, 1).Carried; carried != 80 || asideIn(t, dir) > 0 {
		t.Errorf("%d forecasts were carried over", carried)
	}
}
