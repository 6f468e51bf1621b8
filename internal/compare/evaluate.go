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
			if err := s.checkColumn(slice.column); err != nil {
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
		samples, err := s.Samples(ctx, g, r.Period, r.Slices)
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

// Samples returns a group within a period, which may be nil, and then the parts that the slices cut from that.
func (s *Study) Samples(ctx context.Context, g Group, period *Period, cuts []Slice) ([]*Sample, error) {
	whole, err := s.Load(ctx, g)
	if err != nil {
		return nil, err
	}
	if all := whole; period != nil {
		whole = whole.Within("", *period)
		whole.Notes = all.Notes
	}
	samples := []*Sample{whole}
	for _, slice := range cuts {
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
		shown = eval.Losses()
		tested = []eval.Loss{eval.QLIKE, eval.MSE, s.study.Choose.Loss}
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
