package summary

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/table"
)

// Coverage lists the days and columns of each pair.
func Coverage(panel series.Panel) *table.Table {
	t := &table.Table{Title: "Series", Header: []string{"pair", "days", "first", "last", "columns"}}
	for _, s := range panel {
		t.Add(table.String(s.Pair), table.Int(len(s.Dates)), table.String(s.Dates[0].String()),
			table.String(s.Dates[len(s.Dates)-1].String()), table.String(strings.Join(columnNames(s), ", ")))
	}
	return t
}

// Tables returns the statistics in two tables that are narrow enough to read.
func (m *Description) Tables() []*table.Table {
	dated := slices.ContainsFunc(m.Rows, func(row Row) bool { return row.SubPeriod })
	distribution := m.table(dated, distributionSection())
	distribution.Title = "Distribution"
	for _, row := range m.Rows {
		if row.LeftOut > 0 && !row.SubPeriod {
			distribution.Notes = append(distribution.Notes,
				fmt.Sprintf("%s has no %s on %d of its days.", row.Pair, m.label(row.Column), row.LeftOut))
		}
	}
	shape := m.table(dated, m.shapeSection())
	shape.Title = "Shape and persistence"
	shape.Notes = []string{"A normal has kurtosis 3. jb is Jarque-Bera. adf is augmented Dickey-Fuller with a " +
		"constant, its lags chosen by BIC."}
	return []*table.Table{distribution, shape}
}

// Flat returns all statistics in one table, for programs to read.
func (m *Description) Flat() *table.Table {
	return m.table(true, distributionSection(), m.shapeSection())
}

// section is a run of a table's columns.
type section struct {
	header []string
	values func(s *Statistics) []table.Value
}

func (m *Description) table(dated bool, sections ...section) *table.Table {
	t := &table.Table{Header: []string{"pair", "column"}}
	if dated {
		t.Header = append(t.Header, "first", "last")
	}
	for _, section := range sections {
		t.Header = append(t.Header, section.header...)
	}
	for i, row := range m.Rows {
		if i > 0 && m.Rows[i-1].SubPeriod && !row.SubPeriod {
			t.Break()
		}
		values := table.Strings(row.Pair, m.label(row.Column))
		if dated {
			values = append(values, table.Strings(row.First.String(), row.Last.String())...)
		}
		for _, section := range sections {
			values = append(values, section.values(&row.Statistics)...)
		}
		t.Add(values...)
	}
	return t
}

func (m *Description) label(column string) string {
	if m.Scale == "" {
		return column
	}
	return fmt.Sprintf("%s(%s)", m.Scale, column)
}

func distributionSection() section {
	return section{
		header: []string{"n", "mean", "sd", "min", "q05", "q25", "median", "q75", "q95", "max"},
		values: func(s *Statistics) []table.Value {
			values := []table.Value{table.Int(s.N)}
			for _, x := range append([]float64{s.Mean, s.SD}, s.Quantiles...) {
				values = append(values, table.Significant(x, 4))
			}
			return values
		},
	}
}

func (m *Description) shapeSection() section {
	header := []string{"skewness", "kurtosis", "jb", "jb_p"}
	for _, lag := range m.Lags {
		header = append(header, fmt.Sprintf("acf%d", lag))
	}
	return section{
		header: append(header, "adf", "adf_p", "adf_lags"),
		values: func(s *Statistics) []table.Value {
			values := []table.Value{table.Fixed(s.Skewness, 2), table.Fixed(s.Kurtosis, 2),
				table.Fixed(s.JarqueBera.Statistic, 1), table.PValue(s.JarqueBera.PValue)}
			for _, rho := range s.Autocorrelations {
				values = append(values, table.Fixed(rho, 3))
			}
			values = append(values, table.Fixed(s.ADF.Statistic, 2), table.PValue(s.ADF.PValue))
			if math.IsNaN(s.ADF.Statistic) {
				return append(values, table.Value{})
			}
			return append(values, table.Int(s.ADF.Lags))
		},
	}
}
