package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"beamsim/agents"
	"beamsim/radio/sources"
	"beamsim/scenarios"
)

func initCommand() *cobra.Command {
	var path string
	c := &cobra.Command{
		Use:   "init EXAMPLE",
		Short: "Write an embedded example to a file, to edit",
		Example: `  beamsim init street
  beamsim init street -o my.toml`,
		Args:      oneArgument,
		ValidArgs: scenarios.Examples(),
		RunE: func(c *cobra.Command, args []string) error {
			text, err := scenarios.Example(args[0])
			if err != nil {
				return err
			}
			switch path {
			case "-":
				_, err = fmt.Fprint(c.OutOrStdout(), text)
				return fail(err)
			case "":
				path = args[0] + ".toml"
			}
			files := map[string]string{path: text}
			for name, text := range scenarios.ExampleFiles(args[0]) {
				files[filepath.Join(filepath.Dir(path), name)] = text
			}
			return writeNew(c, files)
		},
	}
	c.Flags().StringVarP(&path, "output", "o", "", "the `file` to write, or - for stdout (default: EXAMPLE.toml)")
	return c
}

// writeNew writes files, unless any of them exists.
func writeNew(c *cobra.Command, files map[string]string) error {
	paths := slices.Sorted(maps.Keys(files))
	for _, path := range paths {
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s exists, and was left as it is; name another file or folder with -o", path)
		}
	}
	for _, path := range paths {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return fail(err)
		}
		_, err = file.WriteString(files[path])
		if err = errors.Join(err, file.Close()); err != nil {
			return fail(errors.Join(err, os.Remove(path)))
		}
		fmt.Fprintf(c.ErrOrStderr(), "Wrote %s\n", path)
	}
	return nil
}

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the examples, policies and channel sources",
		Example: "  beamsim list",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			out := tabwriter.NewWriter(c.OutOrStdout(), 0, 0, 2, ' ', 0)
			section := func(title string, names []string, summary func(string) string) {
				fmt.Fprintln(out, title)
				for _, name := range names {
					fmt.Fprintf(out, "  %s\t%s\n", name, summary(name))
				}
			}
			section("Examples (beamsim run NAME, beamsim init NAME)", scenarios.Examples(), exampleSummary)
			section("\nPolicies (agent.policy)", agents.Names(), agents.Summary)
			section("\nChannel sources (channel.source)", sources.Names(), sources.Summary)
			return fail(out.Flush())
		},
	}
}

func exampleSummary(name string) string {
	text, _ := scenarios.Example(name)
	line, _, _ := strings.Cut(text, "\n")
	return strings.TrimPrefix(line, "# ")
}
