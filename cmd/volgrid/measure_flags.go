package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/volgrid/volgrid/internal/ingest/intraday"
	"github.com/volgrid/volgrid/internal/setting"
)

// addMeasureFlags adds a flag for each key of a data entry: --min-returns for
// min_returns, and --zone for trading_day.zone.
func addMeasureFlags(command *cobra.Command, settings *intraday.Settings) {
	flags := command.Flags()
	flags.SortFlags = false
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		name = strings.NewReplacer("_", "-", ".", "-").Replace(name)
		return pflag.NormalizedName(strings.TrimPrefix(name, "trading-day-"))
	})
	for _, key := range slices.Concat(intraday.SharedKeys(), intraday.Keys()) {
		flag := flags.VarPF(&keyFlag{key, settings}, key.Name, "", key.Doc)
		if flag.DefValue = key.Default; key.Type == setting.Switch {
			flag.NoOptDefVal = "true"
		}
	}
}

// keyFlag sets one key. A mapping is written a=x,b=y or, as in a spec, {a: x, b: y}.
type keyFlag struct {
	key      setting.Setting
	settings *intraday.Settings
}

func (f *keyFlag) Set(text string) error {
	isMapping := f.key.Name == "columns" || f.key.Name == "trading_day" && strings.ContainsAny(text, ":=")
	if !isMapping && !f.key.List {
		return f.settings.Set(f.key.Name, text)
	}
	key := f.key.Name
	for item := range strings.SplitSeq(strings.Trim(text, "{} "), ",") {
		isList := key == "trading_day.holidays" || key == "trading_day.breaks"
		continues := isList && strings.IndexAny(strings.TrimLeft(item, `"' `), "0123456789") == 0
		if at := strings.IndexAny(item, ":="); isMapping && !continues && at >= 0 {
			key, item = f.key.Name+"."+strings.TrimSpace(item[:at]), item[at+1:]
		} else if isMapping && !continues {
			return errors.New("write NAME=VALUE, with commas between several")
		}
		if key == "trading_day.holidays" || key == "trading_day.breaks" {
			item = strings.Trim(item, "[] ")
		}
		if err := f.settings.Set(key, strings.Trim(item, `"' `)); err != nil {
			return err
		}
	}
	return nil
}

func (f *keyFlag) String() string { return "" }

func (f *keyFlag) Type() string {
	switch {
	case f.key.Name == "columns":
		return "mapping"
	case f.key.Type == setting.Switch:
		return "bool"
	case f.key.Type == setting.Whole:
		return "integer"
	case f.key.Type == setting.Name || f.key.Type == setting.Word:
		return "text"
	}
	return string(f.key.Type)
}
