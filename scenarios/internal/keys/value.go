package keys

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"beamsim/scenarios/internal/tomltree"
	"beamsim/sim"
)

// value decodes n, which is nil for a key left out, into v. It returns the resolved value, or nil
// for one that stays unset.
func (d *decoder) value(n *tomltree.Node, v reflect.Value, tag reflect.StructTag, path string) *tomltree.Node {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() && n == nil {
			return nil
		}
		target := v
		if v.IsNil() {
			target = fresh(v.Type().Elem()).Addr()
		}
		resolved := d.value(n, target.Elem(), tag, path)
		if !slices.Contains(d.invalid, path) {
			v.Set(target)
		}
		return resolved
	case reflect.Struct:
		if n != nil && n.Kind != tomltree.Table {
			d.fail(n, path, "must be one table; write [%s] with its keys below", index.ReplaceAllString(path, ""))
			n = nil
		}
		return d.table(n, v, path)
	case reflect.Slice, reflect.Array:
		return d.list(n, v, tag, path)
	}
	if n != nil {
		if err := setScalar(n, v, tag); err != nil {
			d.fail(n, path, "%v", err)
		}
	}
	if n == nil && v.Kind() == reflect.String && v.String() == "" {
		return nil
	}
	if n == nil && tag.Get("path") != "" && d.doc != nil {
		v.SetString(resolvePath(v.String(), d.doc.Origin.Dir))
	}
	if words := alternatives(tag); words != nil && v.Int() < 0 {
		return &tomltree.Node{Value: words[-1-v.Int()]}
	}
	return &tomltree.Node{Value: plain(v), IsPath: tag.Get("path") != ""}
}

func (d *decoder) list(n *tomltree.Node, v reflect.Value, tag reflect.StructTag, path string) *tomltree.Node {
	ofTables := v.Type().Elem().Kind() == reflect.Struct
	if n != nil {
		switch {
		case n.Kind != tomltree.List && ofTables:
			d.fail(n, path, "is a list of tables; write [[%s]] with double brackets", path)
		case n.Kind != tomltree.List:
			d.fail(n, path, "must be a list; write it in brackets, as in %s", asList(n))
		case v.Type().Elem().Kind() == reflect.Array && len(n.Children) > 0 && !slices.ContainsFunc(n.Children, func(c *tomltree.Node) bool { return c.Kind != tomltree.Scalar }):
			d.fail(n, path, "is a list of lists; write one entry with double brackets, as in [%s]", n)
		case v.Kind() == reflect.Array && len(n.Children) != v.Len():
			d.fail(n, path, "needs %d values, and has %d (%s)", v.Len(), len(n.Children), tag.Get("help"))
		case len(n.Children) == 0 && tag.Get("required") != "":
			d.fail(n, path, "is empty; give at least one entry (%s)", tag.Get("help"))
		case v.Kind() == reflect.Slice:
			v.Set(reflect.MakeSlice(v.Type(), len(n.Children), len(n.Children)))
			for i := range v.Len() {
				v.Index(i).Set(fresh(v.Type().Elem()))
			}
		}
		if len(d.invalid) > 0 && d.invalid[len(d.invalid)-1] == path {
			return nil
		}
	}
	if v.Kind() == reflect.Slice && v.IsNil() {
		return nil
	}
	resolved := &tomltree.Node{Kind: tomltree.List}
	for i := 0; i < v.Len() && len(d.problems) <= 4*maxShown; i++ {
		var element *tomltree.Node
		if n != nil {
			element = n.Children[i]
		}
		if value := d.value(element, v.Index(i), tag, fmt.Sprintf("%s[%d]", path, i)); value != nil {
			resolved.Children = append(resolved.Children, value)
		}
	}
	return resolved
}

// asList returns the list that a lone value may stand for: a text's words, or else the value itself.
func asList(n *tomltree.Node) string {
	text, _ := n.Value.(string)
	list := &tomltree.Node{Kind: tomltree.List}
	for _, word := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		list.Children = append(list.Children, tomltree.ParseValue(word, n.Origin))
	}
	if len(list.Children) == 0 {
		list.Children = []*tomltree.Node{n}
	}
	return list.String()
}

// plain returns a scalar as TOML holds it.
func plain(v reflect.Value) any {
	switch {
	case v.Type() == timeType:
		return sim.Time(v.Int()).String()
	case v.CanInt():
		return v.Int()
	case v.CanFloat():
		return v.Float()
	case v.Kind() == reflect.Bool:
		return v.Bool()
	}
	return v.String()
}

// setScalar leaves v as it was if n is refused.
func setScalar(n *tomltree.Node, v reflect.Value, tag reflect.StructTag) error {
	switch {
	case v.Type() == timeType:
		return setTime(n, v, tag)
	case v.CanInt() || v.CanFloat():
		return setNumber(n, v, tag)
	case v.Kind() == reflect.Bool:
		b, ok := n.Value.(bool)
		if !ok {
			return fmt.Errorf("%s is not true or false; write one of those, without quotes", n)
		}
		v.SetBool(b)
		return nil
	case v.Kind() == reflect.String:
		return setText(n, v, tag)
	}
	panic("keys: a key cannot have the type " + v.Type().String())
}

func setTime(n *tomltree.Node, v reflect.Value, tag reflect.StructTag) error {
	text, ok := n.Value.(string)
	if !ok && n.String() != "0" {
		return fmt.Errorf(`%s is not a duration; write it in quotes with a unit, such as "20ms"`, n)
	} else if !ok {
		text = "0"
	}
	t, err := sim.ParseTime(text)
	if err != nil {
		return err
	}
	if err := checkLimits(n, float64(t), tag, func(limit string) float64 {
		t, _ := sim.ParseTime(limit)
		return float64(t)
	}); err != nil {
		return err
	}
	v.SetInt(int64(t))
	return nil
}

func setNumber(n *tomltree.Node, v reflect.Value, tag reflect.StructTag) error {
	if text, isText := n.Value.(string); isText && alternatives(tag) != nil {
		i := slices.Index(alternatives(tag), strings.ToLower(strings.TrimSpace(text)))
		if i < 0 {
			return fmt.Errorf("%s is unknown; use %s, or a number without quotes", n, strings.Join(alternatives(tag), ", "))
		}
		v.SetInt(int64(-1 - i))
		return nil
	}
	whole, isWhole := n.Value.(int64)
	x, isFloat := n.Value.(float64)
	switch {
	case isWhole:
		x = float64(whole)
	case !isFloat:
		return fmt.Errorf("%s is not a number; write one without quotes, brackets or a unit", n)
	case math.IsNaN(x) || math.IsInf(x, 0):
		return errors.New("must be a finite number")
	case v.CanInt() && (x != math.Trunc(x) || math.Abs(x) > 1<<53):
		return fmt.Errorf("%s is not a whole number; round it", n)
	default:
		whole = int64(x)
	}
	if err := checkLimits(n, x, tag, func(limit string) float64 {
		x, _ := strconv.ParseFloat(limit, 64)
		return x
	}); err != nil {
		return err
	}
	if v.CanInt() {
		v.SetInt(whole)
	} else {
		v.SetFloat(x)
	}
	return nil
}

// alternatives returns the words that an integer key takes in place of a number.
func alternatives(tag reflect.StructTag) []string {
	if words := tag.Get("or"); words != "" {
		return strings.Split(words, ",")
	}
	return nil
}

func checkLimits(n *tomltree.Node, x float64, tag reflect.StructTag, parse func(string) float64) error {
	if enum := tag.Get("enum"); enum != "" {
		if allowed := strings.Split(enum, ","); !slices.ContainsFunc(allowed, func(a string) bool { return parse(a) == x }) {
			return fmt.Errorf("%s is not allowed; use %s", n, orList(allowed))
		}
	}
	low, above, high := tag.Get("min"), tag.Get("above"), tag.Get("max")
	if low != "" && x < parse(low) || above != "" && x <= parse(above) || high != "" && x > parse(high) {
		return fmt.Errorf("%s is out of range; use a value %s", n, rangeText(tag))
	}
	return nil
}

func rangeText(tag reflect.StructTag) string {
	low, above, high := tag.Get("min"), tag.Get("above"), tag.Get("max")
	switch {
	case low != "" && high != "":
		return "from " + low + " to " + high
	case above != "" && high != "":
		return "above " + above + ", up to " + high
	case low != "":
		return "from " + low
	case above != "":
		return "above " + above
	case high != "":
		return "up to " + high
	}
	return ""
}

const maxText = 4096

func setText(n *tomltree.Node, v reflect.Value, tag reflect.StructTag) error {
	text, ok := n.Value.(string)
	switch {
	case !ok && n.Origin.Typed == "":
		return fmt.Errorf("%s is not text; put one value in quotes", n)
	case !ok:
		text = n.Origin.Typed
	case strings.TrimSpace(text) == "":
		return errors.New("is empty; give it a value, or remove the key")
	case len(text) > maxText:
		return fmt.Errorf("is longer than %d bytes; shorten it", maxText)
	case strings.ContainsFunc(text, unicode.IsControl):
		return fmt.Errorf("%s holds a control character; remove it, or put text with backslashes in single quotes", n)
	}
	if enum := tag.Get("enum"); enum != "" {
		allowed := strings.Split(enum, ",")
		i := slices.IndexFunc(allowed, func(a string) bool { return strings.EqualFold(a, strings.TrimSpace(text)) })
		if i < 0 {
			return fmt.Errorf("%q is unknown; %s", text, chooseFrom(text, allowed))
		}
		text = allowed[i]
	}
	if tag.Get("path") != "" {
		text = resolvePath(text, n.Origin.Dir)
	}
	v.SetString(text)
	return nil
}

// resolvePath makes a path absolute. It takes "~" as a shell would, and a path typed on Windows.
func resolvePath(path, dir string) string {
	if home, err := os.UserHomeDir(); err == nil && (path == "~" || strings.HasPrefix(path, "~/")) {
		path = home + path[1:]
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	if _, err := os.Stat(path); err != nil {
		path = filepath.FromSlash(strings.ReplaceAll(path, `\`, "/"))
	}
	return filepath.Clean(path)
}
