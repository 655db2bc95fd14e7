package keys

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"beamsim/scenarios/internal/tomltree"
)

// Decode fills target, a pointer to a struct that holds the defaults, from doc. It goes on past
// each mistake, and returns them all, with the resolved document: every key that applies, with
// its value in canonical form.
func Decode(doc *tomltree.Node, target any, families map[string]Family) (*tomltree.Node, Problems) {
	d := &decoder{doc: doc, families: families, root: reflect.TypeOf(target).Elem()}
	resolved := d.table(doc, reflect.ValueOf(target).Elem(), "")
	for _, c := range d.conditionals {
		d.applyCondition(c, resolved)
	}
	dropEmptyTables(resolved)
	return resolved, d.problems
}

type decoder struct {
	doc          *tomltree.Node
	root         reflect.Type
	families     map[string]Family
	problems     Problems
	invalid      []string // paths of values that were refused and left at their defaults
	conditionals []conditional
	known        []Key
}

// conditional is a key with a `when` tag, to be judged once every value is known.
type conditional struct {
	field
	table    string
	resolved *tomltree.Node // of the table
	written  *tomltree.Node // nil if the user left the key out
}

func (d *decoder) fail(at *tomltree.Node, path, format string, args ...any) {
	if at == nil {
		at, _ = d.doc.Find(path)
	}
	d.problems = append(d.problems, Problem{Origin: at.Origin, Path: path, Text: fmt.Sprintf(format, args...)})
	d.invalid = append(d.invalid, path)
}

// table decodes a struct; n is nil if the user left the table out.
func (d *decoder) table(n *tomltree.Node, v reflect.Value, path string) *tomltree.Node {
	resolved := &tomltree.Node{Kind: tomltree.Table}
	fields, variant := fieldsOf(v)
	d.fields(n, fields, path, resolved)
	checked := []any{v.Addr().Interface()}
	if variant != nil {
		var member any
		if name := resolved.Child(variant.key); name != nil && !slices.Contains(d.invalid, child(path, variant.key)) {
			member = d.families[variant.key].New(name.Value.(string))
		}
		if member != nil {
			variant.value.Set(reflect.ValueOf(member))
			own := fieldsOfVariant(member)
			d.fields(n, own, path, resolved)
			fields, checked = append(fields, own...), append(checked, member)
		}
	}
	if n != nil {
		d.leftovers(n, fields, variant, path, resolved)
	}
	for _, c := range checked {
		d.check(c, path)
	}
	return resolved
}

func (d *decoder) fields(n *tomltree.Node, fields []field, path string, resolved *tomltree.Node) {
	for _, f := range fields {
		written, at := n.Child(f.key), child(path, f.key)
		if f.tag.Get("selects") != "" {
			f.tag += reflect.StructTag(` enum:"` + strings.Join(d.families[f.key].Names(), ",") + `"`)
		}
		if f.tag.Get("when") != "" {
			d.conditionals = append(d.conditionals, conditional{f, path, resolved, written})
		} else if written == nil && f.tag.Get("required") != "" {
			d.missing(f, at)
			continue
		}
		if value := d.value(written, f.value, f.tag, at); value != nil {
			resolved.Put(f.key, value)
		}
	}
}

func (d *decoder) missing(f field, path string) {
	hint := "add it, or pass --set " + path + "=..."
	if allowed := f.tag.Get("enum"); allowed != "" {
		hint = "use " + orList(strings.Split(allowed, ","))
	} else if f.value.Kind() == reflect.Slice && f.value.Type().Elem().Kind() == reflect.Struct {
		hint = "add at least one [[" + path + "]] table"
	}
	d.fail(nil, path, "missing (%s); %s", f.tag.Get("help"), hint)
}

// check runs a struct's own rules. A complaint that involves a refused key is left out: it
// would be about the default, not about what the user wrote.
func (d *decoder) check(target any, path string) {
	c, ok := target.(interface{ Check() error })
	if !ok {
		return
	}
	for _, p := range Locate(d.doc, path, c.Check()) {
		if !slices.ContainsFunc(d.invalid, func(bad string) bool {
			name, within := strings.CutPrefix(index.ReplaceAllString(bad, ""), index.ReplaceAllString(path, ""))
			mention := regexp.MustCompile(`\b` + regexp.QuoteMeta(strings.TrimPrefix(name, ".")) + `\b`)
			return bad == p.Path || strings.HasPrefix(bad, p.Path+"[") || within && mention.MatchString(p.Text)
		}) {
			d.problems = append(d.problems, p)
		}
	}
}

func (d *decoder) applyCondition(c conditional, root *tomltree.Node) {
	path := child(c.table, c.key)
	for _, term := range conditions(c.tag) {
		from, at := c.resolved, child(c.table, term.key)
		if strings.Contains(term.key, ".") {
			from, at = root, term.key
		}
		if slices.Contains(d.invalid, at) {
			return
		}
		value, now := "unset", "not set"
		if n, ok := from.Find(term.key); ok {
			value, now = fmt.Sprint(n.Value), n.String()
		}
		if slices.Contains(term.values, value) != term.negated {
			continue
		}
		c.resolved.Remove(c.key)
		if c.written != nil {
			text := fmt.Sprintf("has no effect: it applies when %s, and that is %s; remove one or change the other", term, now)
			d.problems = append(d.problems, Problem{Origin: c.written.Origin, Path: path, Text: text, Idle: true})
		}
		return
	}
	if c.written == nil && c.tag.Get("required") != "" {
		d.missing(c.field, path)
	}
}

func dropEmptyTables(n *tomltree.Node) {
	for _, c := range n.Children {
		dropEmptyTables(c)
	}
	if n.Kind == tomltree.Table {
		n.Children = slices.DeleteFunc(n.Children, func(c *tomltree.Node) bool { return c.Kind == tomltree.Table && len(c.Children) == 0 })
	}
}
