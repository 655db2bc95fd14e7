package agents

import (
	"maps"
	"slices"
	"strings"
)

type entry struct {
	summary  string
	defaults func() Spec
}

var registry = map[string]entry{}

// Register makes a policy available to scenarios under a lower-case name. defaults returns its
// settings as they are when the scenario sets none. Call Register from init, or before any
// scenario is loaded. It panics if the name is taken.
func Register(name, summary string, defaults func() Spec) {
	if _, taken := registry[name]; taken || name == "" || name != strings.ToLower(name) {
		panic("agents: policy name " + name + " is taken, empty or not lower-case")
	}
	registry[name] = entry{summary, defaults}
}

// Names returns the policies' names in order.
func Names() []string { return slices.Sorted(maps.Keys(registry)) }

// Summary returns a line that describes a policy.
func Summary(name string) string { return registry[name].summary }

// New returns a policy's default settings, or nil if there is none of that name.
func New(name string) Spec {
	if e, ok := registry[name]; ok {
		return e.defaults()
	}
	return nil
}
