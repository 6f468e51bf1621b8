package main

import (
	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/spec"
)

func newModelsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "models [TYPE]",
		Short: "List the models, their settings and the penalty rules",
		Long: "List each model with its formula, settings and source, then the terms, settings and " +
			"rules.\nWith a TYPE, describe that model and the settings that it takes.",
		Example:   "  volgrid models\n  volgrid models lasso-hexp",
		Args:      someArguments(0, 1),
		ValidArgs: model.Types(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return spec.WritePreset(cmd.OutOrStdout(), args[0])
			}
			return spec.WriteCatalogue(cmd.OutOrStdout())
		},
	}
}
