package main

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"beamsim/radio/sources"
)

func inspectCommand() *cobra.Command {
	var asJSON bool
	c := &cobra.Command{
		Use:   "inspect DATA",
		Short: "Name a data set's format, tell what is in it, and show the keys that load it",
		Example: `  beamsim inspect ~/data/city_4_phoenix
  beamsim inspect ~/data/city_4_phoenix --json`,
		Args: oneArgument,
		RunE: func(c *cobra.Command, args []string) error {
			inspection, err := sources.Inspect(args[0])
			if err != nil {
				return err
			}
			if !asJSON {
				return fail(inspection.WriteText(c.OutOrStdout()))
			}
			return printJSON(c, inspection)
		},
	}
	c.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return c
}

func printJSON(c *cobra.Command, value any) error {
	encoder := json.NewEncoder(c.OutOrStdout())
	encoder.SetIndent("", " ")
	return fail(encoder.Encode(value))
}
