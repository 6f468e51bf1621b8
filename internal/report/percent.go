package report

import (
	"math"

	"github.com/volgrid/volgrid/internal/table"
)

// gainOf turns a ratio of losses into the percentage by which the loss is lower.
func gainOf(ratio float64) float64 { return 100 * (1 - ratio) }

// percentValue is blank for NaN.
func percentValue(percent float64, decimals int) table.Value {
	switch size := math.Abs(percent); {
	case math.IsNaN(percent):
		return table.Fixed(percent, 0)
	case size >= 1e5:
		return table.Significant(percent, 2).Marked("%")
	case size >= 100:
		decimals = 0
	}
	return table.Fixed(percent, decimals).Marked("%")
}

// gainValue spells a gain as all of the page does.
func gainValue(gain float64) table.Value { return percentValue(gain, 2) }

func shareValue(part, whole int) table.Value {
	if part > 0 && 1000*part < whole {
		return table.Significant(100*float64(part)/float64(whole), 1).Marked("%")
	}
	return percentValue(100*float64(part)/float64(whole), 1)
}

func spellShare(part, whole int) string { return shareValue(part, whole).String() }

func spellGain(gain float64) string { return gainValue(gain).String() }

func spellLoss(x float64) string { return table.Significant(x, 4).String() }
