package ingest

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest/intraday"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

// intradaySettings returns the entry as the reader of bars and ticks takes it.
func (s *Source) intradaySettings() intraday.Settings {
	settings := s.measuring
	settings.Pair, settings.From, settings.To = s.pair, s.from, s.to
	settings.DateOrder, settings.Decimal, settings.Sheet = s.dateOrder, s.decimal, s.sheet
	for name, header := range s.columns {
		if slices.Contains(intraday.ColumnNames(), name) {
			if settings.Columns == nil {
				settings.Columns = map[string]string{}
			}
			settings.Columns[name] = header
		}
	}
	return settings
}

// intradayKey returns a key of the entry that only bars and ticks have, or "".
func (s *Source) intradayKey() string {
	for _, key := range intraday.Keys() {
		if s.given[key.Name] != nil && key.Name != overnightKey {
			return key.Name
		}
	}
	return ""
}

func (s *Source) measure(ctx context.Context, files []tabular.File, options Options, data *Data) ([]*part, error) {
	result, err := intraday.Measure(ctx, files, s.intradaySettings(),
		intraday.Options{CacheDir: cmp.Or(options.CacheDir, intraday.DefaultCacheDir()), Workers: options.Workers})
	if err == nil {
		err = data.addInputs(ctx, files, options.Workers)
	}
	if err != nil {
		return nil, err
	}
	data.Notes = append(data.Notes, result.Notes()...)
	data.Warnings = append(data.Warnings, result.Warnings...)
	for _, measured := range result.Panel {
		if err := s.renameMeasures(measured); err != nil {
			return nil, err
		}
	}
	return s.partsOf(result.Panel), nil
}

// renameMeasures applies columns such as {rv: rk}, which forecasts the realized kernel.
func (s *Source) renameMeasures(measured *series.Series) error {
	measures := maps.Clone(measured.Columns)
	for _, name := range slices.Sorted(maps.Keys(s.columns)) {
		measure := strings.ToLower(s.columns[name])
		switch {
		case slices.Contains(intraday.ColumnNames(), name):
		case measures[measure] == nil:
			return s.errorf("for bars and ticks, `columns: {%s: %s}` must name a daily measure; %s",
				name, s.columns[name], fault.Suggest(measure, slices.Sorted(maps.Keys(measures))))
		default:
			measured.Columns[name] = measures[measure]
		}
	}
	return nil
}
