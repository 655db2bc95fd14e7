package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"beamsim/scenarios"
)

// addCompletions teaches the shell each command's argument, by the name in its usage line.
func addCompletions(root *cobra.Command) {
	for _, c := range root.Commands() {
		switch words := strings.Fields(c.Use); {
		case len(words) == 1:
			c.ValidArgsFunction = cobra.NoFileCompletions
		case words[1] == "SCENARIO":
			c.ValidArgsFunction = firstArgument(completeScenario)
			// These fail only for a command without the flag.
			_ = c.RegisterFlagCompletionFunc("set", completeKey)
			_ = c.RegisterFlagCompletionFunc("output", completeFolder)
		case words[1] == "DIR":
			c.ValidArgsFunction = firstArgument(completeFolder)
		}
	}
}

func firstArgument(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(c *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return complete(c, args, typed)
	}
}

func completeFolder(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

// completeScenario lists files itself while an example fits: a shell offers words or files, not both.
func completeScenario(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var words []string
	for _, name := range scenarios.Examples() {
		if strings.HasPrefix(name, typed) {
			words = append(words, cobra.CompletionWithDesc(name, exampleSummary(name)))
		}
	}
	if words == nil {
		return []string{"toml"}, cobra.ShellCompDirectiveFilterFileExt
	}
	entries, _ := os.ReadDir(".") // the examples are still of use
	for _, e := range entries {
		switch name := e.Name(); {
		case !strings.HasPrefix(name, typed) || strings.HasPrefix(name, "."):
		case e.IsDir():
			words = append(words, name+"/")
		case filepath.Ext(name) == ".toml":
			words = append(words, name)
		}
	}
	return words, cobra.ShellCompDirectiveNoFileComp
}

// schemaNode is as much of a JSON Schema as names the keys.
type schemaNode struct {
	Description string
	Properties  map[string]schemaNode
	Items       *schemaNode
}

func (n schemaNode) keys(prefix string) (words []string) {
	for name, child := range n.Properties {
		if child.Items != nil && child.Items.Properties != nil {
			child = *child.Items
		}
		if child.Properties != nil {
			words = append(words, child.keys(prefix+name+".")...)
		} else {
			words = append(words, cobra.CompletionWithDesc(prefix+name+"=", child.Description))
		}
	}
	return words
}

func completeKey(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	if strings.Contains(typed, "=") {
		return nil, cobra.ShellCompDirectiveDefault // the value may be a path
	}
	var schema schemaNode
	if err := json.Unmarshal(scenarios.Schema(), &schema); err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	prefix := ""
	if strings.HasPrefix(typed, "sweep.") {
		prefix = "sweep."
		delete(schema.Properties, "sweep")
	}
	words := slices.DeleteFunc(schema.keys(prefix), func(word string) bool { return !strings.HasPrefix(word, typed) })
	slices.Sort(words)
	return words, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
