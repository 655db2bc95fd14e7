package main

import (
	"github.com/spf13/cobra"

	"beamsim/results"
)

func summaryCommand() *cobra.Command {
	var asJSON bool
	c := &cobra.Command{
		Use:   "summary DIR",
		Short: "Print the mean figures of a result folder, with standard errors",
		Example: `  beamsim summary out
  beamsim summary out --json`,
		Args: oneArgument,
		RunE: func(c *cobra.Command, args []string) error {
			folder, err := results.Open(args[0])
			if err != nil {
				return err
			}
			summary, err := folder.Summarise()
			if err != nil {
				return err
			}
			if asJSON {
				return fail(summary.WriteJSON(c.OutOrStdout()))
			}
			return fail(summary.WriteText(c.OutOrStdout()))
		},
	}
	c.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return c
}
