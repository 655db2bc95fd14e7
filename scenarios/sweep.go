package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"beamsim/results"
	"beamsim/scenarios/internal/keys"
	"beamsim/scenarios/internal/tomltree"
)

const maxPoints = 10_000

// sweep is the [sweep] table: an entry per key, named by its dotted path, with its list of values.
type sweep []*tomltree.Node

// takeSweep removes the table from a document.
func takeSweep(root *tomltree.Node) (sweep, keys.Problems) {
	table := root.Child("sweep")
	root.Remove("sweep")
	return readSweep(table)
}

// readSweep returns the entries of a table, or none if it is nil.
func readSweep(table *tomltree.Node) (s sweep, problems keys.Problems) {
	fail := func(n *tomltree.Node, path, text string) {
		problems = append(problems, keys.Problem{Origin: n.Origin, Path: path, Text: text})
	}
	var visit func(table *tomltree.Node, prefix string)
	visit = func(table *tomltree.Node, prefix string) {
		for _, n := range table.Children {
			path := prefix + n.Key
			switch {
			case n.Kind == tomltree.Table: // a dotted key without quotes
				visit(n, path+".")
			case s.index(path) >= 0:
				fail(n, "sweep."+path, "is swept twice; keep one")
			default:
				n.Key, s = path, append(s, n)
			}
		}
	}
	if table != nil && table.Kind != tomltree.Table {
		fail(table, "sweep", `must be one table; write [sweep], and below it "channel.noise_db" = [0, 3.6]`)
	} else if table != nil {
		visit(table, "")
	}
	return s, problems
}

func (s sweep) index(path string) int {
	return slices.IndexFunc(s, func(n *tomltree.Node) bool { return slices.Equal(tomltree.SplitPath(n.Key), tomltree.SplitPath(path)) })
}

// checked returns the entries that can be swept.
func (s sweep) checked() (good sweep, problems keys.Problems) {
	points := 1
	for _, n := range s {
		seen, repeated := map[string]bool{}, ""
		for _, value := range n.Children {
			if seen[value.String()] {
				repeated = value.String()
			}
			seen[value.String()] = true
		}
		p := keys.Problem{Origin: n.Origin, Path: "sweep." + n.Key}
		switch {
		case n.Kind != tomltree.List || len(n.Children) == 0:
			p.Text = "needs a list of one or more values, as in [0, 3.6, 7]"
		case repeated != "":
			p.Text = "lists " + repeated + " twice; remove one"
		case points*len(n.Children) > maxPoints:
			p.Text = fmt.Sprintf("brings the sweep to %d points, and the limit is %d; list fewer values", points*len(n.Children), maxPoints)
		default:
			points, good = points*len(n.Children), append(good, n)
			continue
		}
		problems = append(problems, p)
	}
	return good, problems
}

func (s sweep) points() int {
	points := 1
	for _, n := range s {
		points *= len(n.Children)
	}
	return points
}

// choice returns which value each key has at a point. The last key changes fastest.
func (s sweep) choice(point int) []int {
	choice := make([]int, len(s))
	for i, n := range slices.Backward(s) {
		choice[i], point = point%len(n.Children), point/len(n.Children)
	}
	return choice
}

// expand builds every point. A key is idle only if it has an effect at no point, and, where one
// value is given to many agents, on no agent.
func (s sweep) expand(doc *document, base spread) (points []*point, problems keys.Problems) {
	type place struct {
		origin tomltree.Origin
		key    string
	}
	idle, counts, chances := keys.Problems{}, map[place]int{}, map[place]int{}
	placeOf := func(origin tomltree.Origin, path string) place {
		return place{origin, strings.ToLower(path[strings.LastIndex(path, ".")+1:])}
	}
	cache := &datasets{}
	for index := 0; index < s.points() && len(problems) < maxPoints; index++ {
		root, reach := doc.root.Clone(), slices.Clone(base)
		for i, chosen := range s.choice(index) {
			value := s[i].Children[chosen].Clone()
			value.Origin = s[i].Origin // so that all of a key's values count as one place
			if err := reach.assign(root, s[i].Key, value, s[i].Origin); err != nil {
				problems = append(problems, keys.Problem{Origin: s[i].Origin, Path: "sweep." + s[i].Key, Text: err.Error()})
			}
		}
		p, found := newPoint(root, doc.name, cache)
		points = append(points, p)
		here := map[place]int{}
		for _, a := range reach {
			here[placeOf(a.origin, a.key)]++
		}
		for _, problem := range found {
			if !problem.Idle {
				problems = append(problems, problem)
				continue
			}
			at := placeOf(problem.Origin, problem.Path)
			if counts[at]++; index == 0 {
				idle, chances[at] = append(idle, problem), max(here[at], 1)*s.points()
			}
		}
	}
	for _, problem := range idle {
		if at := placeOf(problem.Origin, problem.Path); counts[at] >= chances[at] {
			problems = append(problems, problem)
		}
	}
	return points, problems
}

// resolve returns the scenario with its defaults: those that all points share, the keys that were
// written, and the sweep. It makes the sweep's own paths absolute.
func (s sweep) resolve(written *tomltree.Node, points []*point) *tomltree.Node {
	var trees []*tomltree.Node
	for _, p := range points {
		trees = append(trees, p.resolved)
	}
	resolved := common(written, trees, true)
	if len(s) == 0 {
		return resolved
	}
	for index, p := range points {
		for i, chosen := range s.choice(index) {
			if value, ok := p.resolved.Find(s[i].Key); ok && holdsPath(value) {
				s[i].Children[chosen] = value
			}
		}
	}
	resolved.Put("sweep", &tomltree.Node{Kind: tomltree.Table, Children: s})
	return resolved
}

func holdsPath(n *tomltree.Node) bool { return n.IsPath || slices.ContainsFunc(n.Children, holdsPath) }

// common merges one value's resolved forms, from the points that have it, or returns nil.
func common(written *tomltree.Node, forms []*tomltree.Node, everywhere bool) *tomltree.Node {
	first := forms[0]
	if written == nil && !everywhere {
		return nil
	}
	differs := func(same func(n *tomltree.Node) bool) bool {
		return slices.ContainsFunc(forms, func(n *tomltree.Node) bool { return !same(n) })
	}
	merged := &tomltree.Node{Kind: first.Kind, Key: first.Key}
	switch {
	case first.Kind == tomltree.Table:
		done := map[string]bool{}
		for _, form := range forms {
			for _, child := range form.Children {
				if done[child.Key] {
					continue
				}
				done[child.Key] = true
				var having []*tomltree.Node
				for _, other := range forms {
					if c := other.Child(child.Key); c != nil {
						having = append(having, c)
					}
				}
				if c := common(written.Child(child.Key), having, everywhere && len(having) == len(forms)); c != nil {
					merged.Children = append(merged.Children, c)
				}
			}
		}
	case first.IsTableList() && written != nil && !differs(func(n *tomltree.Node) bool { return len(n.Children) == len(written.Children) }):
		for i := range first.Children {
			var entries []*tomltree.Node
			for _, form := range forms {
				entries = append(entries, form.Children[i])
			}
			merged.Children = append(merged.Children, common(written.Children[i], entries, everywhere))
		}
	case written != nil || !differs(func(n *tomltree.Node) bool { return n.String() == first.String() }):
		return first
	default:
		return nil
	}
	return merged
}

// columns returns the results' column for each swept key. Its type is the narrowest that holds all values.
func (s sweep) columns() (columns []results.SweptKey) {
	for _, n := range s {
		kinds := map[string]bool{}
		for _, value := range n.Children {
			kinds[fmt.Sprintf("%T", value.Value)] = true
		}
		column := results.SweptKey{Column: n.Key, Type: "string"}
		switch {
		case len(kinds) == 1 && kinds["bool"]:
			column.Type = "bool"
		case len(kinds) == 1 && kinds["int64"]:
			column.Type = "int64"
		case kinds["float64"] && (len(kinds) == 1 || len(kinds) == 2 && kinds["int64"]):
			column.Type = "double"
		}
		if n.Key == "agent" || n.Key == "link" { // the tables have these already
			column.Column = "sweep." + n.Key
		}
		columns = append(columns, column)
	}
	return columns
}

// values returns what the columns hold at a point.
func (s sweep) values(point int, columns []results.SweptKey) (values []any) {
	for i, chosen := range s.choice(point) {
		n := s[i].Children[chosen]
		value := n.Value
		if whole, isWhole := value.(int64); isWhole && columns[i].Type == "double" {
			value = float64(whole)
		} else if _, isText := value.(string); !isText && columns[i].Type == "string" {
			value = n.String()
		}
		values = append(values, value)
	}
	return values
}
