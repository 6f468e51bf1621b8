package compare

import (
	"context"
	"errors"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/store"
)

// Request says what an evaluation computes.
type Request struct {
	Losses []eval.Loss // nil shows every loss, and tests QLIKE, MSE and the choice's
	Tests  []Test      // nil is all that suit the losses
	Period *Period     // nil is all origins
	Slices []Slice
}

// DefaultAlpha marks the 90% confidence set.
const DefaultAlpha = 0.1

// Check refuses a request that the study cannot serve.
func (s *Study) Check(r Request) error {
	if len(s.groups) == 0 {
		return errors.New("no cell has finished, so there is nothing to evaluate")
	}
	for _, slice := range r.Slices {
		if slice.column != "" {
			if _, _, err := s.dailyColumn(slice.column); err != nil {
				return err
			}
		}
	}
	return nil
}

// Evaluate hands visit each group and then each of its slices, with Findings for every loss.
// It returns the rows of tests.parquet: those of the whole sample or the Period, and of no slice.
func (s *Study) Evaluate(ctx context.Context, r Request, visit func([]*Findings) error) ([]store.Test, error) {
	var rows []store.Test
	for _, g := range s.groups {
		samples, err := s.samples(ctx, g, r)
		if err != nil {
			return nil, err
		}
		for _, sample := range samples {
			findings, err := r.findings(ctx, sample)
			if err != nil {
				return nil, err
			}
			for _, f := range findings {
				if sample.Slice == "" {
					rows = f.appendRows(rows, r.Period)
				}
			}
			if err := visit(findings); err != nil {
				return nil, err
			}
		}
	}
	return rows, nil
}

// samples returns a group within the period, and then its slices.
func (s *Study) samples(ctx context.Context, g Group, r Request) ([]*Sample, error) {
	whole, err := s.Load(ctx, g)
	if err != nil {
		return nil, err
	}
	if all := whole; r.Period != nil {
		whole = whole.Within("", *r.Period)
		whole.Notes, whole.Doubts = all.Notes, all.Doubts
	}
	samples := []*Sample{whole}
	for _, slice := range r.Slices {
		parts, err := whole.Cut(slice)
		if err != nil {
			return nil, err
		}
		samples = append(samples, parts...)
	}
	return samples, nil
}

func (r Request) findings(ctx context.Context, s *Sample) ([]*Findings, error) {
	shown, tested := r.Losses, r.Losses
	if r.Losses == nil {
		shown, tested = eval.Losses(), []eval.Loss{eval.QLIKE, eval.MSE, s.study.Choose.Loss}
	} else if slices.ContainsFunc(r.Tests, Test.needsMSE) && !slices.Contains(tested, eval.MSE) {
		tested = append(slices.Clip(tested), eval.MSE)
		shown = tested
	}
	if r.Tests == nil {
		r.Tests = Tests()
	}
	findings := make([]*Findings, len(shown))
	for k, loss := range shown {
		scores, err := s.Score(ctx, loss)
		if err != nil {
			return nil, err
		}
		findings[k] = &Findings{Scores: scores}
		if slices.Contains(tested, loss) {
			if findings[k], err = scores.test(ctx, r.Tests); err != nil {
				return nil, err
			}
		}
	}
	return findings, nil
}

// Best returns the top entries by rank, with the reference wherever it stands.
func (sc *Scores) Best(top int) []int {
	if top == 0 || top >= len(sc.Ranking) {
		return sc.Ranking
	}
	best := slices.Clip(sc.Ranking[:top])
	if sc.Reference != NoBenchmark && !slices.Contains(best, sc.Reference) {
		best = append(best, sc.Reference)
	}
	return best
}

// R2 returns entry i's out-of-sample R2.
func (s *Sample) R2(i int) float64 {
	return eval.R2(s.Realized, eval.MSE.Fill(make([]float64, len(s.Realized)), s.Realized, s.Entries[i].Forecast))
}

// Name spells the group and the slice.
func (s *Sample) Name() string {
	name := s.String()
	if s.Entries[0].Cell.Simulated {
		name += " (simulated)"
	}
	if s.Slice != "" {
		name += ", " + s.Slice
	}
	return name
}
