package tomltree

import (
	"strings"
	"testing"
)

const tricky = `name = """
seed = 1 # inside a string "quoted"""""
seed = 2 # [not] a = table
[[agent]]
policy = 'a\'
[agent.inner]
x.y = [
  1, # one
  {z = "]\"", w = 2.5},
]
[[agent]]
"odd.key" = true
[agent.inner]
x = 3
`

func TestEachValueKnowsItsLine(t *testing.T) {
	doc, err := Parse(tricky, Origin{Source: "f"})
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]int{"name": 1, "seed": 3, "agent[0].policy": 5, "agent[0].inner.x.y[0]": 8, "agent[0].inner.x.y[1].w": 9, "agent[1]": 11, "agent[1].inner.x": 14} {
		if n, ok := doc.Find(path); !ok || n.Origin.Line != want {
			t.Errorf("%s: found %v on line %d, want %d", path, ok, n.Origin.Line, want)
		}
	}
}

func TestSyntaxErrorsGiveTheLineAndARemedy(t *testing.T) {
	for text, want := range map[string]string{
		"step = 2ms": "in quotes", "x = 3,6": "decimal point", "x = “a”": "straight quotes", `p = "C:\Users"`: "single quotes",
		"x = " + strings.Repeat("[", 100000): "nested",
	} {
		if _, err := Parse("a = 1\n"+text, Origin{Source: "f"}); err == nil || !strings.HasPrefix(err.Error(), "f:2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want line 2 and %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(tricky)
	f.Add("a = [[1, 2], [3]]\n[b]\n'c' = -0.5")
	f.Fuzz(func(t *testing.T, text string) {
		doc, err := Parse(text, Origin{})
		if err != nil {
			return
		}
		doc.walk(func(n *Node) {
			if _, isText := n.Value.(string); n.Kind == Scalar && !isText {
				n.Value = int64(1) // dates and NaN are never written
			}
		})
		back, err := Parse(doc.Document(), Origin{})
		if err != nil && !strings.Contains(err.Error(), "nested") || err == nil && back.Document() != doc.Document() {
			t.Errorf("the written document does not read back: %v", err)
		}
	})
}

func FuzzParseValue(f *testing.F) {
	for _, seed := range []string{"[steps, events]", "[5ms,10ms]", `["a", 1]`, "[ ,x]", "plain # text"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n := ParseValue(text, Origin{})
		if n.Kind == List && n.Origin.Typed != "" && len(n.Children) != strings.Count(text, ",")+1 {
			t.Errorf("the unquoted list %q has %d items", text, len(n.Children))
		}
	})
}
