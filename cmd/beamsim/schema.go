package main

import (
	"github.com/spf13/cobra"

	"beamsim/scenarios"
)

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print a JSON Schema of the scenario, for editors",
		Example: "  beamsim schema > scenario.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			_, err := c.OutOrStdout().Write(scenarios.Schema())
			return fail(err)
		},
	}
}
