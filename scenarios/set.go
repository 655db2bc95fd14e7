package scenarios

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"beamsim/scenarios/internal/keys"
	"beamsim/scenarios/internal/tomltree"
)

// applySets changes a document as --set arguments ask. An empty value removes the key.
// Setting a swept key takes it out of the sweep.
func applySets(doc *document, swept *sweep, sets []string) (reach spread, problems keys.Problems) {
	dir, _ := os.Getwd() // readDocument has checked it
	for _, set := range sets {
		origin := tomltree.Origin{Source: "--set " + set, Dir: dir}
		path, text, ok := strings.Cut(set, "=")
		if path, text = strings.TrimSpace(path), strings.TrimSpace(text); !ok || path == "" {
			problems = append(problems, keys.Problem{Origin: origin, Text: "write it as key=value, such as channel.noise_db=2"})
			continue
		}
		var value *tomltree.Node
		if text != "" {
			value = tomltree.ParseValue(text, origin)
		}
		path, isSweep := strings.CutPrefix(path, "sweep.")
		path = strings.Trim(path, `"'`)
		i := swept.index(path)
		if i >= 0 {
			*swept = slices.Delete(*swept, i, i+1)
		}
		switch {
		case path == "sweep":
			whole, found := readSweep(value)
			*swept, problems = whole, append(problems, found...)
		case isSweep && value != nil:
			value.Key, *swept = path, append(*swept, value)
		case i >= 0 && value == nil:
		case isSweep:
			problems = append(problems, keys.Problem{Origin: origin, Text: "an empty value removes a key, but this one is not swept; give a list of values"})
		default:
			if err := reach.assign(doc.root, path, value, origin); err != nil {
				problems = append(problems, keys.Problem{Origin: origin, Text: err.Error()})
			} else if i >= 0 {
				doc.notices = append(doc.notices, fmt.Sprintf("--set fixes %s, so it is not swept", path))
			}
		}
	}
	return reach, problems
}

// spread lists the places that --set and [sweep] have given a value to. One value can reach many.
type spread []assignment

type assignment struct {
	origin tomltree.Origin
	key    string
}

// assign sets the key at a dotted path, or removes it if value is nil. In a list of tables the
// path picks an entry by number, by name, or all of them by "*" or by naming none.
func (s *spread) assign(root *tomltree.Node, path string, value *tomltree.Node, origin tomltree.Origin) error {
	parts := tomltree.SplitPath(path)
	if slices.Contains(parts, "") || len(parts) > 16 {
		return fmt.Errorf("%q is not a key; write it with single dots, such as channel.noise_db", path)
	}
	return s.assignIn(root, parts, value, origin)
}

func (s *spread) assignIn(n *tomltree.Node, parts []string, value *tomltree.Node, origin tomltree.Origin) error {
	switch {
	case n.IsTableList():
		entries, rest, err := pickEntries(n, parts)
		for _, entry := range entries {
			if len(rest) > 0 {
				err = errors.Join(err, s.assignIn(entry, rest, value, origin))
			} else if value == nil {
				n.Children = slices.DeleteFunc(n.Children, func(c *tomltree.Node) bool { return c == entry })
			} else {
				n.Children[slices.Index(n.Children, entry)] = value.Clone()
			}
		}
		return err
	case n.Kind != tomltree.Table:
		return fmt.Errorf("%s is a value, and has no key %q; set it whole", n.Key, parts[0])
	case value == nil && n.Child(parts[0]) == nil:
		return fmt.Errorf("an empty value removes a key, but the scenario does not set %q; give a value", parts[0])
	case len(parts) == 1 && value == nil:
		n.Remove(parts[0])
	case len(parts) == 1:
		n.Put(parts[0], value.Clone())
		*s = append(*s, assignment{value.Origin, parts[0]})
	default:
		if n.Child(parts[0]) == nil {
			n.Put(parts[0], &tomltree.Node{Kind: tomltree.Table, Origin: origin})
		}
		return s.assignIn(n.Child(parts[0]), parts[1:], value, origin)
	}
	return nil
}

func pickEntries(list *tomltree.Node, parts []string) (entries []*tomltree.Node, rest []string, err error) {
	var names []string
	for _, entry := range list.Children {
		label := entry.Child("name")
		if label == nil {
			label = entry.Child("policy")
		}
		if label == nil {
			continue
		}
		name := fmt.Sprint(label.Value)
		names = append(names, name)
		// A name may hold dots of its own, so the longest that fits wins.
		if words := tomltree.SplitPath(name); len(words) <= len(parts) && slices.Equal(words, parts[:len(words)]) {
			if entries == nil || len(parts)-len(words) < len(rest) {
				entries, rest = []*tomltree.Node{entry}, parts[len(words):]
			}
		}
	}
	i, notNumber := strconv.Atoi(parts[0])
	switch {
	case entries != nil:
		return entries, rest, nil
	case notNumber == nil && i >= 0 && i < len(list.Children):
		return []*tomltree.Node{list.Children[i]}, parts[1:], nil
	case parts[0] == "*":
		return slices.Clone(list.Children), parts[1:], nil
	case len(parts) == 1 && notNumber != nil:
		return slices.Clone(list.Children), parts, nil
	}
	names = append(names, fmt.Sprintf("a number from 0 to %d", len(list.Children)-1))
	return nil, nil, fmt.Errorf("there is no %s %q; use %s, or * for all", list.Key, parts[0], strings.Join(names, ", "))
}
