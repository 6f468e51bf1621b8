package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/volgrid/volgrid/internal/ingest"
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

// keyFlag sets one key.
type keyFlag struct {
	key      setting.Setting
	settings *intraday.Settings
}

func (f *keyFlag) Set(text string) error { return ingest.SetFlag(f.key, text, f.settings.Set) }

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
