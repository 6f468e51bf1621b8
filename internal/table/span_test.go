package table

import (
	"strings"
	"testing"
)

func TestHeadingsAboveColumns(t *testing.T) {
	table := &Table{Header: []string{"model", "mean", "wins", "p"}, Above: []string{"", "h=1", "h=1", "a & b"}}
	table.Add(String("har"), Fixed(1, 3), Fraction(2, 3), Fixed(0.5, 1))
	for format, want := range map[Format]string{
		Text:     "       --- h=1 ---   a & b\nmodel   mean  wins        p\n",
		CSV:      "model,h=1: mean,h=1: wins,a & b: p\nhar,1,2,0.5\n",
		Markdown: "h=1: wins",
		LaTeX: ` & \multicolumn{2}{c}{h=1} & \multicolumn{1}{c}{a \& b} \\` + "\n" +
			`\cmidrule(lr){2-3}\cmidrule(lr){4-4}`,
	} {
		var out strings.Builder
		if err := table.Write(&out, format); err != nil || !strings.Contains(out.String(), want) {
			t.Errorf("%s (%v):\n%s", format, err, &out)
		}
	}
}
