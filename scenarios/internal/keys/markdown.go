package keys

import (
	"fmt"
	"slices"
	"strings"
)

// Markdown returns a reference of keys: a section for each table and each member of a family.
func Markdown(keys []Key) string {
	var b strings.Builder
	writeSection(&b, "Top level", "", keys)
	return b.String()
}

func writeSection(b *strings.Builder, title, intro string, keys []Key) {
	fmt.Fprintf(b, "\n## %s\n", title)
	if intro != "" {
		fmt.Fprintf(b, "\n%s\n", intro)
	}
	var members []string
	for _, k := range keys {
		if !slices.Contains(members, k.Member) {
			members = append(members, k.Member)
		}
	}
	for _, member := range members {
		own := slices.DeleteFunc(slices.Clone(keys), func(k Key) bool { return k.Member != member })
		if member != "" {
			fmt.Fprintf(b, "\n### `%s = %q`\n", own[0].Selector, member)
		}
		writeRows(b, slices.DeleteFunc(own, func(k Key) bool { return k.Type == "table" }))
	}
	for _, k := range keys {
		if k.Type != "table" {
			continue
		}
		title := "`[" + k.Path + "]`"
		if len(k.Lengths) > 0 {
			title = "`[[" + k.Path + "]]`"
		}
		intro := meaning(k)
		if k.Member != "" {
			intro += fmt.Sprintf(". Only when %s is %s", k.Selector, k.Member)
		}
		writeSection(b, title, strings.ToUpper(intro[:1])+intro[1:]+".", k.Keys)
	}
}

func writeRows(b *strings.Builder, keys []Key) {
	if len(keys) > 0 {
		b.WriteString("\n| key | default | values | meaning |\n|---|---|---|---|\n")
	}
	for _, k := range keys {
		fallback := "unset"
		if k.Default != nil {
			fallback = "`" + k.Default.String() + "`"
		} else if k.Tag.Get("required") != "" {
			fallback = "required"
		}
		values := strings.TrimSpace(k.Type + " " + k.Range())
		if k.Allowed != nil {
			values = strings.Join(k.Allowed, ", ")
		}
		if words := alternatives(k.Tag); words != nil {
			values = strings.Join(words, ", ") + ", or " + values
		}
		for _, length := range slices.Backward(k.Lengths) {
			if length > 0 {
				values = fmt.Sprintf("%d x %s", length, values)
			} else {
				values = "list of " + values
			}
		}
		fmt.Fprintf(b, "| `%s` | %s | %s | %s |\n", k.Name, fallback, values, strings.ReplaceAll(meaning(k), "|", `\|`))
	}
}

func meaning(k Key) string {
	if when := k.When(); when != "" {
		return k.Tag.Get("help") + ". Only when " + when
	}
	return k.Tag.Get("help")
}
