package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"beamsim/agents"
)

func analyzeCommand() *cobra.Command {
	var (
		scenario scenarioFlags
		link     int
		agent    string
		asJSON   bool
	)
	c := &cobra.Command{
		Use:   "analyze SCENARIO",
		Short: "Test the assumptions behind the paper's theorems, for a link and a grid",
		Example: `  beamsim analyze street --link 40
  beamsim analyze two-rays --agent greedy-k2 --json`,
		RunE: func(c *cobra.Command, args []string) error {
			plan, err := scenario.load(c, args[0])
			if err != nil {
				return err
			}
			analysis, err := plan.Analyze(link, agent)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(c, analysis)
			}
			_, err = fmt.Fprint(c.OutOrStdout(), formatAnalysis(analysis))
			return fail(err)
		},
	}
	scenario.add(c)
	c.Flags().IntVar(&link, "link", 0, "the link, from 0")
	c.Flags().StringVar(&agent, "agent", "", "the agent whose grid is used (default: the first with one)")
	c.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return c
}

func formatAnalysis(a *agents.Analysis) string {
	var b strings.Builder
	fmt.Fprintf(&b, "Grid:  %s\nTruth: %s, %.2f dB rms from the link\n\n", a.Grid, a.Truth, a.MisfitDB)
	for _, assumption := range a.Assumptions {
		verdict := "holds"
		if !assumption.Holds {
			verdict = "FAILS"
		}
		fmt.Fprintf(&b, "Assumption %-24s %s", assumption.Name, verdict)
		for _, name := range slices.Sorted(maps.Keys(assumption.Constants)) {
			fmt.Fprintf(&b, "   %s = %.4g", name, assumption.Constants[name])
		}
		if b.WriteString("\n"); assumption.Note != "" {
			fmt.Fprintf(&b, "    %s\n", assumption.Note)
		}
	}
	fmt.Fprintf(&b, "\nTheorem 1 gives explore = %d. Units: dB, degrees and nepers.\n", a.Explore)
	return b.String()
}
