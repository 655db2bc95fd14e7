package keys

import (
	"reflect"
	"strings"

	"beamsim/scenarios/internal/tomltree"
)

// Key describes one key, for the reference page, the JSON Schema and suggestions.
type Key struct {
	Path, Name string
	// Type is "table", "integer", "number", "text", "duration" or "boolean".
	Type string
	// Lengths has an entry for each level of list around the type: a fixed length, or 0 for any.
	Lengths  []int
	Tag      reflect.StructTag
	Allowed  []string
	Default  *tomltree.Node // nil if there is none
	Keys     []Key          // of a table
	Selector string         // with Member: the key exists only when that sibling has this value
	Member   string
}

// Table returns the path of the table that holds k.
func (k Key) Table() string { return strings.TrimSuffix(strings.TrimSuffix(k.Path, k.Name), ".") }

// Range returns k's limits in words, or "".
func (k Key) Range() string { return rangeText(k.Tag) }

// When returns the condition under which k applies in words, or "".
func (k Key) When() string {
	var terms []string
	for _, c := range conditions(k.Tag) {
		terms = append(terms, c.String())
	}
	return strings.Join(terms, " and ")
}

// Describe returns the keys of defaults, a pointer to a struct.
func Describe(defaults any, families map[string]Family) []Key {
	return describeTable(reflect.ValueOf(defaults).Elem(), "", families)
}

func describeTable(v reflect.Value, path string, families map[string]Family) (described []Key) {
	fields, variant := fieldsOf(v)
	for _, f := range fields {
		described = append(described, describeField(f, path, families))
	}
	if variant == nil {
		return described
	}
	family := families[variant.key]
	for _, name := range family.Names() {
		for _, f := range fieldsOfVariant(family.New(name)) {
			k := describeField(f, path, families)
			k.Selector, k.Member = variant.key, name
			described = append(described, k)
		}
	}
	return described
}

func describeField(f field, path string, families map[string]Family) Key {
	k := Key{Path: child(path, f.key), Name: f.key, Tag: f.tag}
	if enum := f.tag.Get("enum"); enum != "" {
		k.Allowed = strings.Split(enum, ",")
	} else if f.tag.Get("selects") != "" {
		k.Allowed = families[f.key].Names()
	}
	v := f.value
	for kind := v.Kind(); kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Array; kind = v.Kind() {
		switch kind {
		case reflect.Slice:
			k.Lengths = append(k.Lengths, 0)
		case reflect.Array:
			k.Lengths = append(k.Lengths, v.Len())
		}
		v = fresh(v.Type().Elem())
	}
	switch {
	case v.Kind() == reflect.Struct:
		k.Type, k.Keys = "table", describeTable(v, k.Path, families)
		return k
	case v.Type() == timeType:
		k.Type = "duration"
	case v.CanInt():
		k.Type = "integer"
	case v.CanFloat():
		k.Type = "number"
	case v.Kind() == reflect.Bool:
		k.Type = "boolean"
	default:
		k.Type = "text"
	}
	if f.tag.Get("required") == "" {
		k.Default = (&decoder{}).value(nil, f.value, f.tag, k.Path)
	}
	return k
}
