package linear_test

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/store"
)

// The goldens come from scikit-learn, statsmodels and glmnet: see testdata/make_goldens.py.
func TestForecastsMatchOutsideImplementations(t *testing.T) {
	var goldens struct {
		Window  int
		Origins []store.Date
		Columns map[string][]float64
		Cases   []struct {
			Model    string
			Values   modeltest.Values
			Rule     backtest.RuleKind
			Fraction float64
			Horizon  int
			Scheme   backtest.Scheme
			Forecast []float64
		}
	}
	text, err := os.ReadFile("testdata/goldens.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &goldens); err != nil || len(goldens.Cases) == 0 {
		t.Fatal("no cases: ", err)
	}
	for _, c := range goldens.Cases {
		t.Run(fmt.Sprint(c.Model, c.Values, c.Rule), func(t *testing.T) {
			setup := modeltest.Setup(t, c.Model, c.Values, c.Horizon, goldens.Window)
			setup.Scheme, setup.Start, setup.Step = c.Scheme, goldens.Origins[0]+1, 10
			results := modeltest.Run(t, setup, modeltest.PanelOf(goldens.Columns),
				backtest.Rule{Kind: c.Rule, Folds: 10, Fraction: c.Fraction})[0]
			for i, origin := range goldens.Origins {
				if got := modeltest.At(results, origin); !modeltest.Near(got.Raw, c.Forecast[i], 1e-8) ||
					!got.Converged {
					t.Errorf("origin %d: got %.12g, want %.12g; converged %v", origin, got.Raw, c.Forecast[i],
						got.Converged)
				}
			}
		})
	}
}
