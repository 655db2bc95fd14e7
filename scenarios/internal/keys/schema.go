package keys

import (
	"slices"
	"strconv"

	"beamsim/scenarios/internal/tomltree"
)

// Object is a piece of JSON Schema.
type Object = map[string]any

// Schema returns the JSON Schema (draft 7) of a table. It covers names, types and ranges; the rules
// between keys are beyond it.
func Schema(keys []Key) Object {
	properties, required, members := Object{}, []string{}, []string{}
	for _, k := range keys {
		switch {
		case k.Member == "":
			if properties[k.Name] = k.schema(); k.Tag.Get("required") != "" && k.When() == "" {
				required = append(required, k.Name)
			}
		case properties[k.Name] == nil: // its limits depend on the member, and are set below
			properties[k.Name] = Object{"description": meaning(k)}
		}
		if k.Member != "" && !slices.Contains(members, k.Member) {
			members = append(members, k.Member)
		}
	}
	table := Object{"type": "object", "properties": properties, "required": required, "additionalProperties": false}
	var cases []Object
	for _, member := range members {
		own, selector := Object{}, ""
		for _, k := range keys {
			if k.Member == member {
				own[k.Name], selector = k.schema(), k.Selector
			}
		}
		when := Object{"properties": Object{selector: Object{"const": member}}}
		if properties[selector].(Object)["default"] != member {
			when["required"] = []string{selector}
		}
		cases = append(cases, Object{"if": when, "then": Object{"properties": own}})
	}
	if cases != nil {
		table["allOf"] = cases
	}
	return table
}

func (k Key) schema() Object {
	s := k.elementSchema()
	for _, length := range slices.Backward(k.Lengths) {
		if s = (Object{"type": "array", "items": s}); length > 0 {
			s["minItems"], s["maxItems"] = length, length
		}
	}
	if s["description"] = meaning(k); k.Default != nil {
		s["default"] = plainValue(k.Default)
	}
	return s
}

func (k Key) elementSchema() Object {
	switch k.Type {
	case "table":
		return Schema(k.Keys)
	case "boolean":
		return Object{"type": "boolean"}
	case "duration":
		text := Object{"type": "string", "pattern": `^\s*(0|[0-9.]+([eE][+-]?[0-9]+)?\s*(tc|ns|us|µs|ms|s|min|h))\s*$`}
		if k.Allowed != nil {
			text["examples"] = k.Allowed
		}
		return Object{"anyOf": []Object{text, {"const": 0}}}
	case "text":
		if k.Allowed != nil {
			return Object{"enum": k.Allowed}
		}
		return Object{"type": "string"}
	}
	s := Object{"type": k.Type}
	for tag, keyword := range map[string]string{"min": "minimum", "max": "maximum", "above": "exclusiveMinimum"} {
		if limit, err := strconv.ParseFloat(k.Tag.Get(tag), 64); err == nil {
			s[keyword] = limit
		}
	}
	var allowed []float64
	for _, text := range k.Allowed {
		x, _ := strconv.ParseFloat(text, 64)
		allowed = append(allowed, x)
		s["enum"] = allowed
	}
	if words := alternatives(k.Tag); words != nil {
		return Object{"anyOf": []Object{s, {"enum": words}}}
	}
	return s
}

func plainValue(n *tomltree.Node) any {
	if n.Kind == tomltree.Scalar {
		return n.Value
	}
	list := []any{}
	for _, c := range n.Children {
		list = append(list, plainValue(c))
	}
	return list
}
