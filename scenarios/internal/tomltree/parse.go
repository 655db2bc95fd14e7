package tomltree

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
)

// maxDepth is far above what a scenario needs, and keeps the parser's cost linear.
const maxDepth = 16

// Parse reads a document. origin gives its name and folder.
func Parse(text string, origin Origin) (*Node, error) {
	lines, tooDeep := locate(text)
	if tooDeep > 0 {
		origin.Line = tooDeep
		return nil, fmt.Errorf("%s: keys or brackets are nested more than %d deep; check that each bracket is closed", origin, maxDepth)
	}
	var values map[string]any
	if _, err := toml.Decode(text, &values); err != nil {
		var syntax toml.ParseError
		if !errors.As(err, &syntax) {
			return nil, fmt.Errorf("%s: %w", origin, err)
		}
		origin.Line = syntax.Position.Line
		key := ""
		if syntax.LastKey != "" {
			key = syntax.LastKey + ": "
		}
		return nil, fmt.Errorf("%s: %snot valid TOML: %s%s", origin, key, syntax.Message, remedy(text, origin.Line))
	}
	return build(values, "", lines, origin), nil
}

var bareList = regexp.MustCompile(`^\[[^][{}"',]+(,[^][{}"',]+)*\]$`)

// ParseValue reads a command-line value: TOML if it is that, and otherwise plain text, alone or
// in a list. A shell takes the quotes off ["steps"].
func ParseValue(text string, origin Origin) *Node {
	doc, err := Parse("v = "+text, origin)
	if err != nil && bareList.MatchString(text) {
		list := &Node{Kind: List, Origin: origin}
		for item := range strings.SplitSeq(text[1:len(text)-1], ",") {
			list.Children = append(list.Children, ParseValue(strings.TrimSpace(item), origin))
		}
		list.Origin.Typed = text
		return list
	}
	if err != nil || len(doc.Children) != 1 || !strings.ContainsAny(text, `"'`) && strings.Contains(text, "#") {
		return &Node{Value: text, Origin: origin}
	}
	value := doc.Children[0]
	value.walk(func(n *Node) { n.Origin = origin })
	if value.Kind == Scalar {
		value.Origin.Typed = text
	}
	return value
}

func (n *Node) walk(visit func(*Node)) {
	visit(n)
	for _, c := range n.Children {
		c.walk(visit)
	}
}

var slips = []struct {
	pattern *regexp.Regexp
	remedy  string
}{
	{regexp.MustCompile(`[“”‘’„«»]`), `use straight quotes (")`},
	{regexp.MustCompile(`[−–—]`), "use a plain minus sign (-)"},
	{regexp.MustCompile("[\u00a0\u200b\u202f\u3000]"), "the line holds a no-break or invisible space; retype its spaces"},
	{regexp.MustCompile(`"[^"]*\\`), `put a path with backslashes in single quotes, as in 'C:\data'`},
	{regexp.MustCompile(`=\s*-?\d+,\d`), "use a decimal point, and no thousands separator"},
	{regexp.MustCompile(`(?i)=\s*(true|false|yes|no)\b`), "write true or false in lower case"},
	{regexp.MustCompile(`=\s*[\d.]*\s*[A-Za-z/]`), `put text and durations in quotes, as in "125us"`},
}

// remedy guesses the fix for the usual slips on a line.
func remedy(text string, line int) string {
	lines := strings.Split(text, "\n")
	if line >= 1 && line <= len(lines) {
		code, _, _ := strings.Cut(lines[line-1], "#")
		for _, slip := range slips {
			if slip.pattern.MatchString(code) {
				return "; " + slip.remedy
			}
		}
	}
	return ""
}

func build(value any, path string, lines map[string]place, origin Origin) *Node {
	if at, ok := lines[path]; ok {
		origin.Line = at.line
	}
	n := &Node{Origin: origin}
	switch value := value.(type) {
	case map[string]any:
		n.Kind = Table
		for key, v := range value {
			child := build(v, join(path, key), lines, origin)
			child.Key = key
			n.Children = append(n.Children, child)
		}
		slices.SortFunc(n.Children, func(a, b *Node) int {
			return cmp.Or(lines[join(path, a.Key)].offset-lines[join(path, b.Key)].offset, strings.Compare(a.Key, b.Key))
		})
	case []map[string]any:
		n.Kind = List
		for i, v := range value {
			n.Children = append(n.Children, build(v, join(path, strconv.Itoa(i)), lines, origin))
		}
	case []any:
		n.Kind = List
		for i, v := range value {
			n.Children = append(n.Children, build(v, join(path, strconv.Itoa(i)), lines, origin))
		}
	default:
		n.Value = value
	}
	return n
}

// join uses a separator that no key in a text file can hold.
func join(path, key string) string { return path + "\x00" + key }
