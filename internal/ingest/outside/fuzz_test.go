package outside

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/fault"
)

func FuzzForecasts(f *testing.F) {
	f.Add("Title\npair,model,horizon,origin,forecast,realized\nA,g,1,2024-01-16,1.5,\nA,g,1,2024-01-15,NA,2\n")
	f.Add("Ticker;Model;Horizon;Origin;Forecast\nA;g;5;45306;1,5\n")
	f.Fuzz(func(t *testing.T, content string) {
		path := filepath.Join(t.TempDir(), "f.csv")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		models, _, err := Read(t.Context(), []string{path})
		if err != nil && !fault.Is(err) || err == nil && len(models) == 0 {
			t.Fatalf("neither a refusal nor forecasts: %v", err)
		}
		for _, m := range models {
			if m.Horizon < 1 || !slices.IsSorted(m.Origins) || len(m.Origins) == 0 || len(m.Forecasts) != len(m.Origins) {
				t.Fatalf("unsound: %+v", m)
			}
		}
	})
}
