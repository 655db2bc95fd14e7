// Package keys maps TOML onto tagged structs, strictly, and describes such structs.
// docs/extending.md lists the tags.
package keys

import (
	"reflect"
	"slices"
	"strings"

	"beamsim/sim"
)

// Family is a registry of structs that can fill one interface field. A field tagged
// `variant:"policy"` takes the struct named by its sibling key "policy", whose keys then join
// the table. That sibling is tagged `selects:"true"`.
type Family struct {
	Names   func() []string
	Summary func(name string) string
	New     func(name string) any
}

// field is one key of a struct.
type field struct {
	key   string
	tag   reflect.StructTag
	value reflect.Value
}

var timeType = reflect.TypeFor[sim.Time]()

// fieldsOf returns the keys of a struct, and its variant field if it has one, whose key is that
// of the sibling that selects it.
func fieldsOf(v reflect.Value) (fields []field, variant *field) {
	for i := range v.NumField() {
		f := v.Type().Field(i)
		key := f.Tag.Get("toml")
		switch {
		case f.Tag.Get("variant") != "":
			variant = &field{key: f.Tag.Get("variant"), value: v.Field(i)}
		case key != "" && key != "-":
			fields = append(fields, field{key, f.Tag, v.Field(i)})
		case f.Anonymous && f.Type.Kind() == reflect.Struct:
			inner, _ := fieldsOf(v.Field(i))
			for _, in := range inner {
				if when := f.Tag.Get("when"); when != "" {
					in.tag = reflect.StructTag(`when:"`+strings.Trim(when+"&"+in.tag.Get("when"), "&")+`" `) + in.tag
				}
				fields = append(fields, in)
			}
		}
	}
	return fields, variant
}

// fieldsOfVariant returns the keys of one member of a family.
func fieldsOfVariant(member any) []field {
	fields, _ := fieldsOf(reflect.ValueOf(member).Elem())
	return fields
}

// fresh returns a new value of a type, with its defaults.
func fresh(t reflect.Type) reflect.Value {
	v := reflect.New(t)
	if d, ok := v.Interface().(interface{ Defaults() }); ok {
		d.Defaults()
	}
	return v.Elem()
}

// condition is one term of a `when` tag; terms are joined by "&".
type condition struct {
	key     string
	values  []string
	negated bool
}

func conditions(tag reflect.StructTag) (terms []condition) {
	for term := range strings.SplitSeq(tag.Get("when"), "&") {
		if key, values, ok := strings.Cut(term, "="); ok {
			key, negated := strings.CutSuffix(key, "!")
			terms = append(terms, condition{key, strings.Split(values, "|"), negated})
		}
	}
	return terms
}

func (c condition) String() string {
	if c.negated && slices.Equal(c.values, []string{"unset"}) {
		return c.key + " is set"
	}
	if c.negated {
		return c.key + " is not " + orList(c.values)
	}
	return c.key + " is " + orList(c.values)
}

func orList(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " or " + items[len(items)-1]
}

func child(path, key string) string { return strings.TrimPrefix(path+"."+key, ".") }
