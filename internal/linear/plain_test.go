package linear_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// plainModel fits a model from its rows at every origin, with no care for speed. It has
// HAR's terms, or HARQ's, or those of hexp-centred with the global factor.
type plainModel struct {
	kind, pool      string
	log, weighted   bool
	noIntercept     bool
	discount        float64
	horizon, window int
	rule            backtest.Rule
	panel           series.Panel
	globals         map[*series.Series][]float64
}

const plainMinWindow, plainPenalties = 60, 12

// A plainRow is a row of a plainModel. For HARQ its last term is the root of RQ until that is centred.
type plainRow struct {
	pair             *series.Series
	day              int
	x                []float64
	y, level         float64
	realized         float64
	weight, discount float64
}

func (p *plainModel) scale(x float64) float64 {
	if p.log {
		return math.Log(x)
	}
	return x
}

func (p *plainModel) row(s *series.Series, day int) plainRow {
	rv := s.Columns[series.RV]
	r := plainRow{pair: s, day: day, weight: 1}
	mean := func(days int) (total float64) {
		for _, x := range rv[day+1-days : day+1] {
			total += p.scale(x) / float64(days)
		}
		return total
	}
	if p.kind == "hexp-centred" {
		r.level = mean(day + 1)
		smooth := func(centre float64, x []float64) float64 {
			var total, weights float64
			for i, weight := 0, 1.0; i <= day && i < 500; i, weight = i+1, weight*centre/(1+centre) {
				total, weights = total+weight*x[day-i], weights+weight
			}
			return total/weights - r.level
		}
		r.x = []float64{smooth(1, rv), smooth(5, rv), smooth(25, rv), smooth(125, rv), smooth(5, p.global(s))}
	} else {
		r.x = []float64{mean(1), mean(5), mean(22)}
	}
	if p.kind == "harq" {
		r.x = append(r.x, math.Sqrt(s.Columns[series.RQ][day]))
	}
	if p.weighted {
		r.weight = 1 / rv[day]
	}
	if day+p.horizon < len(rv) {
		r.realized = stat.Mean(rv[day+1:][:p.horizon], nil)
		r.y = p.scale(r.realized) - r.level
	}
	return r
}

func (p *plainModel) global(s *series.Series) []float64 {
	if p.globals[s] != nil {
		return p.globals[s]
	}
	for day, date := range s.Dates {
		var ratios []float64
		for _, other := range p.panel {
			known := other.Columns[series.RV][:other.DaysBefore(date)]
			if other == s {
				known = s.Columns[series.RV][:day+1]
			}
			if len(known) > 0 {
				ratios = append(ratios, known[len(known)-1]/stat.Mean(known, nil))
			}
		}
		p.globals[s] = append(p.globals[s], stat.Mean(s.Columns[series.RV][:day+1], nil)*stat.Mean(ratios, nil))
	}
	return p.globals[s]
}

// windows returns the rows that each pair gives to the fit at an origin.
func (p *plainModel) windows(own *series.Series, origin int) (windows [][]plainRow) {
	first := map[bool]int{false: 21, true: 249}[p.kind == "hexp-centred"]
	for _, s := range p.panel {
		var rows []plainRow
		for day := first; day+p.horizon < len(s.Dates); day++ {
			end := s.Dates[day+p.horizon]
			if p.pool != "none" && end < own.Dates[origin] || p.pool == "none" && s == own && end <= own.Dates[origin] {
				rows = append(rows, plainRow{day: day})
			}
		}
		if len(rows) < cmp.Or(p.window, plainMinWindow) {
			continue
		}
		rows = rows[len(rows)-cmp.Or(p.window, len(rows)):]
		for i := range rows {
			rows[i] = p.row(s, rows[i].day)
			rows[i].discount = math.Pow(p.discount, float64(len(rows)-1-i))
			rows[i].weight *= rows[i].discount
		}
		windows = append(windows, rows)
	}
	return windows
}

// centres returns, by pair, the terms and then the target through which a fit passes.
func (p *plainModel) centres(rows []plainRow) map[*series.Series][]float64 {
	centres := map[*series.Series][]float64{}
	for _, s := range p.panel {
		centre, weight := make([]float64, len(rows[0].x)+1), 0.0
		for _, r := range rows {
			if p.pool != "within" || r.pair == s {
				floats.AddScaled(centre, r.weight, append(slices.Clone(r.x), r.y))
				weight += r.weight
			}
		}
		if floats.Scale(1/weight, centre); p.noIntercept {
			clear(centre)
		}
		centres[s] = centre
	}
	return centres
}

// A plainFit is a lasso on some rows.
type plainFit struct {
	centres map[*series.Series][]float64
	slopes  []float64
	rows    []plainRow
}

func (p *plainModel) products(rows []plainRow) (map[*series.Series][]float64, *mat.SymDense) {
	centres, n, weight := p.centres(rows), len(rows[0].x)+1, 0.0
	products := mat.NewSymDense(n, nil)
	for _, r := range rows {
		z := floats.SubTo(make([]float64, n), append(slices.Clone(r.x), r.y), centres[r.pair])
		products.SymRankOne(products, r.weight, mat.NewVecDense(n, z))
		weight += r.weight
	}
	products.ScaleSym(1/weight, products)
	return centres, products
}

// fit minimizes MSE/2 + lambda sum scales[j] |b[j]| by trying every pattern of signs.
func (p *plainModel) fit(rows []plainRow, scales []float64, lambda float64) plainFit {
	centres, products := p.products(rows)
	n, least := len(scales), math.Inf(1)
	best := plainFit{centres, make([]float64, n), rows}
	patterns := int(math.Pow(3, float64(n)))
	for pattern := range patterns {
		if lambda == 0 && pattern < patterns-1 {
			continue
		}
		g, c := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
		digit := func(j int) int { return pattern / int(math.Pow(3, float64(j))) % 3 }
		for i := range n {
			if g.Set(i, i, 1); digit(i) == 0 {
				continue
			}
			c.SetVec(i, products.At(i, n)/scales[i]-lambda*float64(2*digit(i)-3))
			for j := range n {
				g.Set(i, j, products.At(i, j)/scales[i]/scales[j]*float64(min(1, digit(j))))
			}
		}
		var b mat.VecDense
		_ = b.SolveVec(g, c) // a poor solution loses below
		z := mat.NewVecDense(n+1, append(floats.DivTo(make([]float64, n), b.RawVector().Data, scales), -1))
		if loss := mat.Inner(z, products, z)/2 + lambda*floats.Norm(b.RawVector().Data, 1); loss < least {
			least, best.slopes = loss, z.RawVector().Data[:n]
		}
	}
	return best
}

func (f plainFit) value(r plainRow) float64 {
	centre, n := f.centres[r.pair], len(f.slopes)
	return centre[n] + floats.Dot(f.slopes, floats.SubTo(make([]float64, n), r.x, centre[:n]))
}

// variances returns the function that turns one pair's rows into forecasts.
func (p *plainModel) variances(f plainFit, pair *series.Series) func(plainRow) float64 {
	if !p.log {
		return func(r plainRow) float64 { return f.value(r) + r.level }
	}
	var squares, weight float64
	for _, r := range f.rows {
		if r.pair == pair {
			squares, weight = squares+r.discount*math.Pow(r.y-f.value(r), 2), weight+r.discount
		}
	}
	return func(r plainRow) float64 { return math.Exp(f.value(r) + squares/cmp.Or(weight, 1)/2) }
}

// fold returns the kth fold of the rule.
func (p *plainModel) fold(windows [][]plainRow, k int) (training, validation []plainRow) {
	var periods [][2]store.Date
	for _, rows := range windows {
		n, folds := len(rows), p.rule.Folds
		from, to, resume := n-p.rule.Last+k, n-p.rule.Last+k+1, n
		switch p.rule.Kind {
		case backtest.TSCV, backtest.TSCV1SE:
			from, to = n-(folds-k)*(n/(folds+1)), n-(folds-k-1)*(n/(folds+1))
		case backtest.KFold:
			from, to = k*(n/folds)+min(k, n%folds), (k+1)*(n/folds)+min(k+1, n%folds)
			resume = to
		}
		training = slices.Concat(training, rows[:from], rows[resume:])
		validation = append(validation, rows[from:to]...)
		dates := rows[0].pair.Dates
		periods = append(periods, [2]store.Date{dates[rows[from].day+1], dates[rows[to-1].day+p.horizon]})
	}
	training = slices.DeleteFunc(training, func(r plainRow) bool {
		return slices.ContainsFunc(periods, func(period [2]store.Date) bool {
			return r.pair.Dates[r.day+1] <= period[1] && r.pair.Dates[r.day+p.horizon] >= period[0]
		})
	})
	return training, slices.DeleteFunc(validation, func(v plainRow) bool {
		return p.pool == "within" && !slices.ContainsFunc(training, func(r plainRow) bool { return r.pair == v.pair })
	})
}

// score returns a fold's loss, and its weight among the folds.
func (p *plainModel) score(f plainFit, validation []plainRow) (loss, weight float64) {
	var variance func(plainRow) float64
	for i, r := range validation {
		if i == 0 || r.pair != validation[i-1].pair {
			variance = p.variances(f, r.pair)
		}
		switch miss, ratio := r.y-f.value(r), r.realized/variance(r); {
		case p.rule.QLIKE && ratio < 0:
			return math.Inf(1), 1
		case p.rule.QLIKE:
			loss, weight = loss+r.discount*(ratio-math.Log(ratio)-1), weight+r.discount
		case p.rule.Kind == backtest.OOSMAE:
			loss, weight = loss+r.weight*math.Abs(miss), weight+r.weight
		default:
			loss, weight = loss+r.weight*miss*miss, weight+r.weight
		}
	}
	if p.rule.Last > 0 {
		return loss / weight, weight
	}
	return loss / weight, 1
}

// choose returns the penalty that the rule picks.
func (p *plainModel) choose(windows [][]plainRow, scales []float64, largest float64) float64 {
	var lambdas, scores, errors []float64
	for i := range plainPenalties {
		lambda := largest * math.Pow(0.001, float64(i)/(plainPenalties-1))
		var losses, weights []float64
		for k := range p.rule.Folds + p.rule.Last {
			training, validation := p.fold(windows, k)
			loss, weight := p.score(p.fit(training, scales, lambda), validation)
			losses, weights = append(losses, loss), append(weights, weight)
		}
		if p.rule.Kind == backtest.BIC {
			rows := slices.Concat(windows...)
			f, n := p.fit(rows, scales, lambda), float64(len(rows))
			mse, _ := p.score(f, rows)
			losses, weights = []float64{n*math.Log(mse) + math.Log(n)*float64(linear.CountNonZero(f.slopes))}, nil
		}
		lambdas, scores = append(lambdas, lambda), append(scores, stat.Mean(losses, weights))
		errors = append(errors, stat.StdDev(losses, nil)/math.Sqrt(float64(len(losses))))
	}
	best := floats.MinIdx(scores)
	limit := scores[best] + 1e-12*math.Abs(scores[best])
	if p.rule.Kind == backtest.TSCV1SE {
		limit += errors[best]
	}
	return lambdas[max(0, slices.IndexFunc(scores, func(score float64) bool { return score <= limit }))]
}

// forecast returns that of the mean variance after an origin, from the fit at another.
func (p *plainModel) forecast(own *series.Series, fitted, origin int) float64 {
	windows, now := p.windows(own, fitted), p.row(own, origin)
	rows := slices.Concat(windows...)
	if p.kind == "harq" {
		var meanQ, meanDay float64
		for _, r := range rows {
			meanQ += r.x[3] / float64(len(rows))
			if p.log {
				meanDay += r.x[0] / float64(len(rows))
			}
		}
		for _, r := range append(rows, now) {
			r.x[3] = (r.x[3] - meanQ) * (r.x[0] - meanDay)
		}
	}
	_, products := p.products(rows)
	n := len(now.x)
	scales, largest, lambda := make([]float64, n), 0.0, 0.0
	for j := range scales {
		scales[j] = math.Sqrt(products.At(j, j))
		largest = max(largest, math.Abs(products.At(j, n))/scales[j])
	}
	if p.rule.Kind != backtest.NoRule {
		lambda = p.choose(windows, scales, largest)
	}
	return p.variances(p.fit(rows, scales, lambda), own)(now)
}

func (p *plainModel) setup(t *testing.T) backtest.Setup {
	settings := modeltest.Values{"pool": p.pool, "discount": fmt.Sprint(p.discount),
		"intercept": fmt.Sprint(!p.noIntercept)}
	if p.log {
		settings["transform"] = "log"
	}
	if p.weighted {
		settings["weights"] = "inverse-rv"
	}
	if p.rule.Kind != backtest.NoRule {
		settings["penalty"], settings["penalties"] = "lasso", fmt.Sprint(plainPenalties)
	}
	if p.kind == "hexp-centred" {
		settings["global"] = "true"
	}
	setup := modeltest.Setup(t, p.kind, settings, p.horizon, p.window)
	setup.MinWindow, setup.Target, setup.Filter = plainMinWindow, backtest.Mean, backtest.NoFilter
	return setup
}

// check compares some of the forecasts of two pairs.
func (p *plainModel) check(t *testing.T, refitEvery, checks int) {
	p.globals = map[*series.Series][]float64{}
	setup := p.setup(t)
	setup.RefitEvery = refitEvery
	if p.rule.Kind != backtest.NoRule {
		setup.Step = 3
	}
	for _, own := range p.panel[:min(2, len(p.panel))] {
		setup.Pair = own.Pair
		results := modeltest.Run(t, setup, p.panel, p.rule)[0]
		for i := len(results) - 1; i >= 0; i -= max(1, (len(results)-1)/checks) {
			got := results[i]
			want := p.forecast(own, own.DaysBefore(results[i-i%refitEvery].Origin), own.DaysBefore(got.Origin))
			if !modeltest.Near(got.Forecast, want, 1e-8) {
				t.Fatalf("%s on %s: got %v, want %v", own.Pair, got.Origin, got.Forecast, want)
			}
		}
	}
}

func (p *plainModel) String() string {
	return fmt.Sprintf("%s pool=%s log=%v weighted=%v noIntercept=%v discount=%v h=%d window=%d %v",
		p.kind, p.pool, p.log, p.weighted, p.noIntercept, p.discount, p.horizon, p.window, p.rule)
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func randomModel(random *rand.Rand, panel series.Panel) *plainModel {
	return &plainModel{
		kind: pick(random, "har", "harq"), pool: pick(random, "none", "within", "stacked"),
		log: pick(random, false, true), weighted: pick(random, false, false, true),
		discount: pick(random, 1, 0.99, 0.9),
		horizon:  pick(random, 1, 7), window: pick(random, 0, 90), rule: modeltest.NoRule, panel: panel,
	}
}

func TestPoolsAndDiscountsMatchARefitFromRows(t *testing.T) {
	random, panel := rand.New(rand.NewPCG(1, 1)), modeltest.Ragged(400)
	for range 24 {
		p := randomModel(random, panel)
		p.noIntercept = random.IntN(4) == 0
		refitEvery := pick(random, 1, 1, 5)
		t.Run(p.String(), func(t *testing.T) { p.check(t, refitEvery, 6) })
	}
}

func TestRulesMatchARefitFromRows(t *testing.T) {
	random, panel := rand.New(rand.NewPCG(2, 2)), modeltest.Ragged(220)
	for _, rule := range []backtest.Rule{
		{Kind: backtest.TSCV, Folds: 3}, {Kind: backtest.TSCV1SE, Folds: 3}, {Kind: backtest.KFold, Folds: 4},
		{Kind: backtest.TSCV, Folds: 3, QLIKE: true}, {Kind: backtest.TSCV1SE, Folds: 3, QLIKE: true},
		{Kind: backtest.KFold, Folds: 4, QLIKE: true}, {Kind: backtest.OOSMSE, Last: 3},
		{Kind: backtest.OOSMAE, Last: 3},
		{Kind: backtest.BIC},
	} {
		for i := range 3 {
			p := randomModel(random, panel)
			p.rule, p.pool = rule, []string{"none", "within", "stacked"}[i%3]
			t.Run(p.String(), func(t *testing.T) { p.check(t, 1, 1) })
		}
	}
}

func TestAPooledRuleCorrectsTheBiasOfItsFolds(t *testing.T) {
	panel := modeltest.Ragged(220)
	for _, pool := range []string{"within", "stacked"} {
		p := &plainModel{kind: "har", pool: pool, log: true, discount: 0.99, horizon: 3, window: 90,
			rule: backtest.Rule{Kind: backtest.TSCV, Folds: 3, QLIKE: true}, panel: panel}
		p.check(t, 1, 4)
	}
}

func TestCentredTermsMatchARefitFromRows(t *testing.T) {
	panel := modeltest.Ragged(700)
	for _, pool := range []string{"none", "within", "stacked"} {
		p := &plainModel{
			kind: "hexp-centred", pool: pool, noIntercept: pool != "within", discount: 1,
			horizon: 5, window: 90, rule: modeltest.NoRule, panel: panel,
		}
		t.Run(pool, func(t *testing.T) { p.check(t, 1, 3) })
	}
}

// Over so many rows the weights span more than a float64 does.
func TestAStrongDiscountKeepsItsDigits(t *testing.T) {
	panel := modeltest.Simulated(4000)
	for _, window := range []int{0, 300} {
		p := &plainModel{kind: "har", pool: "none", log: true, discount: 0.8, horizon: 1, window: window,
			rule: modeltest.NoRule, panel: panel[:1]}
		p.check(t, 1, 9)
	}
}

func TestASpikeLeavesNoTraceInAPool(t *testing.T) {
	calm := modeltest.Ragged(400)
	spiked := modeltest.Altered(calm, func(_ string, _ int, x float64) float64 { return x })
	spiked[3].Columns[series.RV][100] *= 1e7
	for _, pool := range []string{"within", "stacked"} {
		setup := modeltest.Setup(t, "har", modeltest.Values{"pool": pool}, 1, 90)
		want := modeltest.Run(t, setup, calm, modeltest.NoRule)[0]
		for i, got := range modeltest.Run(t, setup, spiked, modeltest.NoRule)[0] {
			if got.Origin > calm[3].Dates[100+90+23] && !modeltest.Near(got.Forecast, want[i].Forecast, 1e-10) {
				t.Fatalf("%s on %s: got %v, want %v", pool, got.Origin, got.Forecast, want[i].Forecast)
			}
		}
	}
}
