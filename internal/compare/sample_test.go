package compare

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/fault"
)

func labelsOf(s *Sample) (labels []string) {
	for i := range s.Entries {
		labels = append(labels, s.Entries[i].Title())
	}
	return labels
}

func TestSlices(t *testing.T) {
	m := newMarket(400) // 2020 and the first 34 days of 2021, with a rising rq
	whole := load(t, newRun(t, m.cell("har", 0.3, "horizon=5")), Options{})
	type span struct {
		name     string
		from, to int
	}
	for text, want := range map[string][]span{
		"2020-01-05..2020-01-07": {{"2020-01-05..2020-01-07", 4, 7}},
		"..2020-02":              {{"..2020-02", 0, 60}},
		"2021..":                 {{"2021..", 366, 400}},
		"2020-02":                {{"2020-02", 31, 60}},
		"1999":                   {{"1999", 0, 0}},
		"years":                  {{"2020", 0, 366}, {"2021", 366, 400}},
		"RQ":                     {{"top 5% of rq", 380, 400}, {"below the top 5% of rq", 0, 380}},
		"rq:12.5%":               {{"top 12.5% of rq", 350, 400}, {"below the top 12.5% of rq", 0, 350}},
	} {
		parts := must(whole.Cut(must(ParseSlice(text))))
		if !slices.EqualFunc(parts, want, func(p *Sample, w span) bool {
			return p.Slice == w.name && p.overlap == 5 && slices.Equal(p.Origins, whole.Origins[w.from:w.to]) &&
				slices.Equal(p.Realized, whole.Realized[w.from:w.to]) && slices.Equal(p.Entries[0].Forecast, whole.Entries[0].Forecast[w.from:w.to])
		}) {
			t.Errorf("%s does not give %v", text, want)
		}
	}
	for _, text := range []string{"", "2020-13", "2021..2020", "01/02/2020", "2020..soon", "rq:0.05", "rq:100%", "rq:nan%"} {
		if _, err := ParseSlice(text); !fault.Is(err) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestTopSliceOfADummyWithGaps(t *testing.T) {
	f := []float64{1, 2, 3, 4, 5, 6}
	parts := load(t, newRun(t, made("har", 0, f, f)), Options{}).cutAtTop(must(ParseSlice("news")), []float64{0, 1, 0, math.NaN(), 1, 0})
	if !slices.Equal(parts[0].Entries[0].Forecast, []float64{2, 5}) || !slices.Equal(parts[1].Entries[0].Forecast, []float64{1, 3, 6}) {
		t.Errorf("top %v, rest %v", parts[0].Entries[0].Forecast, parts[1].Entries[0].Forecast)
	}
	requireText(t, parts[0].Notes[0], "1 origin at which news is missing")
}

func combinations(texts ...string) (o Options) {
	for _, text := range texts {
		o.Combinations = append(o.Combinations, must(ParseCombination(text)))
	}
	return o
}

func TestCombinationsOfChosenCells(t *testing.T) {
	y := []float64{1}
	peeking := made("peeking", 0, y, []float64{17})
	peeking.LookAhead = true
	run := newRun(t, made("har", 0, y, []float64{1}), made("hexp", 0, y, []float64{2}).with("kappa=0.9"), made("hexp", 0, y, []float64{4}).with("kappa=0.8"),
		peeking, made("elsewhere", 0, y, y).with("pair=B"))
	s := load(t, run, combinations("mean", "median:har,hexp", "mean:har, hexp kappa=0.8", "mean:har,elsewhere"))
	if want := []string{"mean(all) [look-ahead]", "median(har,hexp)", "mean(har,hexp kappa=0.8)"}; !slices.Equal(labelsOf(s)[4:], want) {
		t.Fatalf("the entries are %q", labelsOf(s))
	}
	for k, want := range []float64{6, 2, 2.5} {
		if e := s.Entries[4+k]; e.Forecast[0] != want || e.Benchmark != 0 {
			t.Errorf("%+v, want %v", e, want)
		}
	}
	requireText(t, s.Notes[0], "no mean(har,elsewhere) here")
}

func TestInverseLossWeightsDoNotLookAhead(t *testing.T) {
	const horizon, changed = 5, 30
	m := newMarket(60)
	a, b := m.noisy(0.2), m.noisy(0.4)
	combined := func() []float64 {
		run := newRun(t, made("a", 0, m.realized, a).with("horizon=5"), made("b", 0, m.realized, b).with("horizon=5"))
		return load(t, run, combinations("inverse-qlike")).Entries[2].Forecast
	}
	before := combined()
	m.realized[changed] *= 1000
	after := combined()
	if known := changed + horizon; !slices.Equal(before[:known], after[:known]) || before[known] == after[known] {
		t.Errorf("a target must first count at the origin on which it ends:\n%v\n%v", before, after)
	}
}

func TestChoosingCells(t *testing.T) {
	run := newRun(t, sweepOf(newMarket(5), 2, 2)...)
	where := func(texts ...string) (o Options) {
		for _, text := range texts {
			o.Where = append(o.Where, must(ParseCondition(text)))
		}
		return o
	}
	s := load(t, run, where("pair=B", "kappa=0.50", "window_days=100"))
	if want := []string{"har", "hexp kappa=0.5", "lasso kappa=0.5"}; s.Pair != "B" || !slices.Equal(labelsOf(s), want) {
		t.Errorf("%s has %q", s.Pair, labelsOf(s))
	}
	for want, o := range map[string]Options{
		`did you mean "kappa"`:                     where("kapa=1"),
		`no cell has kappa "0.7": the run has 0.5`: where("kappa=0.5,0.7"),
		"no cell meets all":                        where("model=har", "model=hexp"),
		`did you mean "hexp"`:                      {Benchmark: "hxep"},
		`is named "hexp kappa=0.7"`:                {Benchmark: "hexp kappa=0.7"},
		`is named "garch"`:                         combinations("mean:har,garch"),
		`two models are named "mean(all)"`:         combinations("mean", "mean"),
	} {
		if _, err := Open(run, o); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
