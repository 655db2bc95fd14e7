// Package tomltree holds a TOML document as an ordered tree in which each value knows where it
// was written.
package tomltree

import (
	"slices"
	"strconv"
	"strings"
)

// Kind tells the three shapes of node apart.
type Kind uint8

// The kinds of node.
const (
	Scalar Kind = iota
	Table
	List
)

// Node is a value of a document.
type Node struct {
	Kind     Kind
	Key      string  // in its table
	Value    any     // of a Scalar: bool, int64, float64, string or time.Time
	Children []*Node // of a Table or List
	Origin   Origin
	IsPath   bool // of a resolved Scalar: it names a file or a folder
}

// Origin is where a value was written.
type Origin struct {
	Source string // a file's name, or a command-line argument
	Line   int    // 0 outside a file
	Dir    string // what relative paths start from
	// Typed is a command-line value as typed, where 5 may mean the text "5".
	Typed string
}

func (o Origin) String() string {
	if o.Line == 0 {
		return o.Source
	}
	return o.Source + ":" + strconv.Itoa(o.Line)
}

// Child returns the entry of a table whose key matches in any letter case, or nil. n may be nil.
func (n *Node) Child(key string) *Node {
	if n == nil || n.Kind != Table {
		return nil
	}
	for _, c := range n.Children {
		if strings.EqualFold(c.Key, key) {
			return c
		}
	}
	return nil
}

// Put adds or replaces a table's entry.
func (n *Node) Put(key string, value *Node) {
	value.Key = key
	if i := slices.Index(n.Children, n.Child(key)); i >= 0 {
		n.Children[i] = value
	} else {
		n.Children = append(n.Children, value)
	}
}

// Remove deletes a table's entry, if it has one.
func (n *Node) Remove(key string) {
	n.Children = slices.DeleteFunc(n.Children, func(c *Node) bool { return strings.EqualFold(c.Key, key) })
}

// SplitPath splits "agent[2].paths" into "agent", "2" and "paths".
func SplitPath(path string) []string {
	return strings.Split(strings.NewReplacer("[", ".", "]", "").Replace(path), ".")
}

// Find follows a path as far as it goes, and reports whether that was all the way.
func (n *Node) Find(path string) (*Node, bool) {
	for _, part := range SplitPath(path) {
		next := n.Child(part)
		if i, err := strconv.Atoi(part); err == nil && n.Kind == List && i >= 0 && i < len(n.Children) {
			next = n.Children[i]
		}
		if next == nil {
			return n, false
		}
		n = next
	}
	return n, true
}

// Clone returns a deep copy.
func (n *Node) Clone() *Node {
	c := *n
	c.Children = make([]*Node, len(n.Children))
	for i, child := range n.Children {
		c.Children[i] = child.Clone()
	}
	return &c
}

// IsTableList reports whether n is written as [[tables]].
func (n *Node) IsTableList() bool {
	return n.Kind == List && len(n.Children) > 0 && !slices.ContainsFunc(n.Children, func(c *Node) bool { return c.Kind != Table })
}
