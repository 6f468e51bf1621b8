package compare

import (
	"cmp"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
)

// Combination is a forecast made from others, in every group that has them all.
type Combination struct {
	Method  string   // mean, median, or inverse- and the name of a loss
	Members []string // as Options.Benchmark names cells; none for all
}

const (
	methodMean    = "mean"
	methodMedian  = "median"
	methodInverse = "inverse-"
)

// ParseCombination reads METHOD[:MEMBER,MEMBER...]. Plain "inverse" is inverse-mse.
func ParseCombination(text string) (Combination, error) {
	method, members, listed := strings.Cut(text, ":")
	c := Combination{Method: strings.ToLower(strings.TrimSpace(method))}
	if c.Method == "inverse" {
		c.Method = methodInverse + string(eval.MSE)
	}
	methods := []string{methodMean, methodMedian}
	for _, loss := range eval.Losses() {
		methods = append(methods, methodInverse+string(loss))
	}
	if !slices.Contains(methods, c.Method) {
		return c, fault.New("unknown method %q: %s", method, fault.Suggest(method, methods))
	}
	if listed {
		c.Members = splitList(members)
	}
	return c, nil
}

// name is the combination's name as a model.
func (c Combination) name() string {
	return c.Method + "(" + cmp.Or(strings.Join(c.Members, ","), "all") + ")"
}

// combine adds the combinations. None is a member of another.
func (s *Sample) combine(combinations []Combination) {
	sources := s.Entries
	for _, c := range combinations {
		at := slices.IndexFunc(c.Members, func(name string) bool { return len(named(sources, name)) == 0 })
		if at >= 0 {
			s.warn("There is no " + c.name() + " here, for want of " + c.Members[at] + ".")
			continue
		}
		combined := addedEntry(s.Group, c.name())
		var forecasts [][]float64
		for _, e := range sources {
			if len(c.Members) == 0 || slices.ContainsFunc(c.Members, e.answersTo) {
				forecasts = append(forecasts, e.Forecast)
				combined.Cell.LookAhead = combined.Cell.LookAhead || e.Cell.LookAhead
			}
		}
		switch c.Method {
		case methodMean:
			combined.Forecast = eval.MeanForecast(forecasts)
		case methodMedian:
			combined.Forecast = eval.MedianForecast(forecasts)
		default:
			loss := eval.Loss(strings.TrimPrefix(c.Method, methodInverse))
			combined.Forecast = eval.InverseLossForecast(s.Realized, forecasts, s.completeAt(s.Origins), loss)
		}
		s.Entries = append(s.Entries, combined)
	}
}
