package main

import (
	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/spec"
)

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of specs, for editors",
		Long: "Print the JSON Schema of specs. For completion in an editor, save it beside a spec whose first " +
			"line is\n\n" +
			"  # yaml-language-server: $schema=volgrid.schema.json",
		Example: "  volgrid schema > volgrid.schema.json",
		Args:    someArguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			schema, err := spec.Schema()
			if err == nil {
				_, err = cmd.OutOrStdout().Write(schema)
			}
			return err
		},
	}
}
