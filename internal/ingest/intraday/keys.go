package intraday

import (
	"strings"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/setting"
)

// Keys returns the keys of a data entry that apply to bars and ticks alone. Nested keys are dotted.
func Keys() []setting.Setting {
	return []setting.Setting{
		{Name: "sampling", Type: setting.Name, Default: "5m",
			Doc: "The interval between sampled prices, such as 30s, 1m or 1h. Bars longer than the default are " +
				"sampled at their own length."},
		{Name: "trading_day", Type: setting.Word, Words: []string{realized.FX, realized.UTC, realized.NYSE},
			Doc: "The trading day: fx, utc or nyse. By default it follows from the format and the pair."},
		{Name: "trading_day.zone", Type: setting.Name, Doc: "The exchange's zone, such as Europe/London."},
		{Name: "trading_day.open", Type: setting.Name, Doc: "The local time at which a day opens, such as 09:30."},
		{Name: "trading_day.close", Type: setting.Name,
			Doc: "The local time at which a day closes. If that is not after the open, " +
				"the day opens on the date before."},
		{Name: "trading_day.trim", Type: setting.Name, Doc: "The time cut from each end of a day, such as 30m."},
		{Name: "trading_day.breaks", Type: setting.Name, List: true,
			Doc: "Pauses in every day, in local time, such as 11:30-13:00."},
		{Name: "trading_day.holidays", Type: setting.Name, List: true,
			Doc: "Dates without trading: 2024-07-04, or 07-04 for every year."},
		{Name: "trading_day.weekends", Type: setting.Switch, Doc: "Whether Saturday and Sunday are trading days."},
		{Name: "clock", Type: setting.Name,
			Doc: "What stamps without a zone mean: a zone, an offset, histdata or metatrader. By default the " +
				"trading day's zone."},
		{Name: "stamped", Type: setting.Word, Default: stampedAtOpen, Words: []string{stampedAtOpen, stampedAtClose},
			Doc: "Whether a bar's stamp is its start or its end: open or close."},
		{Name: "overnight", Type: setting.Switch,
			Doc: "Start each day at the previous day's final price. The default for fx and utc."},
		{Name: "clean", Type: setting.Switch,
			Doc: "Drop corrected and irregular trades, crossed quotes, " +
				"wide spreads and outliers. The default for ticks."},
		{Name: "min_returns", Type: setting.Whole, Default: "1", Doc: "Drop days with fewer sampled returns."},
		{Name: "point", Type: setting.Number,
			Doc: "The price of one unit in .bi5 files: 0.00001, or 0.001 for yen pairs and metals."},
	}
}

// SharedKeys returns the keys that daily tables have too, as they apply to bars and ticks.
func SharedKeys() []setting.Setting {
	return []setting.Setting{
		{Name: "pair", Type: setting.Name,
			Doc: "The name of the series, or the one pair to take from files of several."},
		{Name: "from", Type: setting.Date, Doc: "The first trading day kept."},
		{Name: "to", Type: setting.Date, Doc: "The last trading day kept."},
		{Name: "columns", Type: setting.Name,
			Doc: "The heading or number of the columns for " + strings.Join(ColumnNames(),
				", ") + ", such as time=stamp,price=3."},
		{Name: "date_order", Type: setting.Name, Doc: "dmy, mdy or ymd, where the file does not settle it."},
		{Name: "decimal", Type: setting.Name, Doc: "point or comma, where the file does not settle it."},
		{Name: "sheet", Type: setting.Name, Doc: "The sheet of a workbook that holds several tables."},
	}
}

// ColumnNames returns what a column of bars or ticks can be said to hold.
func ColumnNames() []string {
	return []string{"date", "time", "pair", "price", "open", "close", "bid", "ask"}
}
