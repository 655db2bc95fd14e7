package tomltree

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Document returns a table as TOML text, in the order of its entries.
func (n *Node) Document() string {
	var b strings.Builder
	n.write(&b, "")
	return b.String()
}

func (n *Node) write(b *strings.Builder, prefix string) {
	for _, c := range n.Children {
		if c.Kind != Table && !c.IsTableList() {
			fmt.Fprintf(b, "%s = %s\n", quoteKey(c.Key), c)
		}
	}
	for _, c := range n.Children {
		name := prefix + quoteKey(c.Key)
		if c.Kind == Table {
			fmt.Fprintf(b, "\n[%s]\n", name)
			c.write(b, name+".")
		} else if c.IsTableList() {
			for _, element := range c.Children {
				fmt.Fprintf(b, "\n[[%s]]\n", name)
				element.write(b, name+".")
			}
		}
	}
}

// String returns the value as it would stand after an equals sign.
func (n *Node) String() string {
	var parts []string
	for _, c := range n.Children {
		if n.Kind == Table {
			parts = append(parts, quoteKey(c.Key)+" = "+c.String())
		} else {
			parts = append(parts, c.String())
		}
	}
	switch n.Kind {
	case Table:
		return "{" + strings.Join(parts, ", ") + "}"
	case List:
		return "[" + strings.Join(parts, ", ") + "]"
	}
	switch v := n.Value.(type) {
	case string:
		return quote(v)
	case float64:
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return fmt.Sprint(n.Value)
}

var bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

func quoteKey(key string) string {
	if bareKey.MatchString(key) {
		return key
	}
	return quote(key)
}

// quote differs from strconv.Quote in using only the escapes that TOML has.
func quote(s string) string {
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case r < ' ' || r == 0x7f:
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String() + `"`
}
