package scenarios

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"
)

//go:embed examples/*.toml examples/*/*.py
var examples embed.FS

// Examples returns the names of the embedded scenarios, in order.
func Examples() (names []string) {
	entries, _ := fs.ReadDir(examples, "examples") // embedded, so it is there
	for _, e := range entries {
		if name, isScenario := strings.CutSuffix(e.Name(), ".toml"); isScenario {
			names = append(names, name)
		}
	}
	return names
}

// Example returns the text of an embedded scenario. Its first line is a comment that sums it up.
func Example(name string) (string, error) {
	text, err := examples.ReadFile("examples/" + strings.ToLower(name) + ".toml")
	if err != nil {
		return "", badInput(fmt.Errorf("there is no example %q; use %s", name, strings.Join(Examples(), ", ")))
	}
	return string(text), nil
}

// ExampleFiles returns the other files that an example needs beside it, by name.
func ExampleFiles(name string) map[string]string {
	files, dir := map[string]string{}, "examples/"+strings.ToLower(name)
	entries, _ := fs.ReadDir(examples, dir) // most have none
	for _, e := range entries {
		text, _ := examples.ReadFile(dir + "/" + e.Name())
		files[e.Name()] = string(text)
	}
	return files
}
