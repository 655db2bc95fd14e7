package scenarios

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"
)

//go:embed examples/*.toml
var examples embed.FS

// Examples returns the names of the embedded scenarios, in order.
func Examples() (names []string) {
	entries, _ := fs.ReadDir(examples, "examples") // embedded, so it is there
	for _, e := range entries {
		names = append(names, strings.TrimSuffix(e.Name(), ".toml"))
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
