package grid

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/store"
)

// idOn returns the id of a HAR cell on 60 days of fixed values, the last dated some days late.
func idOn(t *testing.T, delay int) string {
	t.Helper()
	path, text := writeSpec(t, "data: [{path: daily.csv}]\nmodels: har\nwindows: 30\n"), "date,pair,rv\n"
	for day := range 60 {
		text += fmt.Sprintf("%s,A,%de-5\n", store.Date(15000+day+day/59*delay), 3+day*day%11)
	}
	writeFile(t, filepath.Join(filepath.Dir(path), "daily.csv"), text)
	return mustLoad(t, path).Cells()[0].Cell
}

func TestTheDatesAreInTheID(t *testing.T) {
	if id := idOn(t, 0); id == idOn(t, 1) {
		t.Errorf("the same values on other dates also have the id %s", id)
	}
}

func TestTheNumericsVersionIsInTheID(t *testing.T) {
	before := idOn(t, 0)
	defer func() { numericsVersion = backtest.NumericsVersion }()
	if numericsVersion++; idOn(t, 0) == before {
		t.Errorf("under other numerics the id is still %s, so old results would pass for new ones", before)
	}
}
