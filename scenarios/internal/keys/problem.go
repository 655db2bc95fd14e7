package keys

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"beamsim/scenarios/internal/tomltree"
)

// Problem is one mistake in a scenario.
type Problem struct {
	Origin tomltree.Origin
	Path   string // such as "agent[1].explore"
	Text   string // the cause and the remedy
	// Idle marks a key that is valid but has no effect with the other settings.
	Idle bool
}

func (p Problem) Error() string {
	if p.Path == "" {
		return fmt.Sprintf("%s: %s", p.Origin, p.Text)
	}
	return fmt.Sprintf("%s: %s: %s", p.Origin, p.Path, p.Text)
}

// Problems is every mistake found, as one error.
type Problems []Problem

// maxShown keeps a wrong kind of file from flooding the terminal.
const maxShown = 50

func (ps Problems) Error() string {
	sorted := slices.Clone(ps)
	slices.SortStableFunc(sorted, func(a, b Problem) int { return cmp.Compare(a.Origin.Line, b.Origin.Line) })
	var lines []string
	seen := map[string]bool{}
	for _, p := range sorted {
		if line := p.Error(); !seen[line] {
			seen[line], lines = true, append(lines, line)
		}
	}
	if len(lines) > maxShown {
		lines = append(lines[:maxShown], fmt.Sprintf("and %d more", len(lines)-maxShown))
	}
	return strings.Join(lines, "\n")
}

// Invalid reports whether any value is wrong, rather than idle.
func (ps Problems) Invalid() bool {
	return slices.ContainsFunc(ps, func(p Problem) bool { return !p.Idle })
}

// Under reports whether a value at or below a path is wrong.
func (ps Problems) Under(path string) bool {
	return slices.ContainsFunc(ps, func(p Problem) bool {
		return !p.Idle && (p.Path == path || strings.HasPrefix(p.Path, path+".") || strings.HasPrefix(p.Path, path+"["))
	})
}

var keyPrefix = regexp.MustCompile(`^([a-z][a-z0-9_]*(?:\[\d+\])*(?:\.[a-z][a-z0-9_]*(?:\[\d+\])*)*): `)

// Locate turns an error about the table at path into problems, one for each joined error. One
// that starts with "key: " is placed at that key.
func Locate(doc *tomltree.Node, path string, err error) (ps Problems) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, e := range joined.Unwrap() {
			ps = append(ps, Locate(doc, path, e)...)
		}
		return ps
	}
	if err == nil {
		return nil
	}
	text := err.Error()
	if m := keyPrefix.FindStringSubmatch(text); m != nil && !looksLikeFile(m[1]) {
		path, text = child(path, m[1]), text[len(m[0]):]
	}
	at, _ := doc.Find(path)
	return Problems{{Origin: at.Origin, Path: path, Text: text}}
}

func looksLikeFile(name string) bool {
	dot := strings.LastIndex(name, ".")
	return dot > 0 && slices.Contains([]string{"mat", "csv", "tsv", "txt", "npy", "npz", "zip", "json", "p2m", "parquet"}, name[dot+1:])
}

// Closest returns the candidate that a mistyped word most likely stands for, or "".
func Closest(word string, candidates []string) string {
	word = strings.ToLower(word)
	best, least := "", min(len(word)/3+2, 5)
	if len(word) > 100 {
		return ""
	}
	for _, c := range candidates {
		lower := strings.ToLower(c)
		d := levenshtein.ComputeDistance(word, lower)
		if strings.HasPrefix(lower, word+"_") || strings.HasPrefix(word, lower+"_") || strings.HasSuffix(lower, "_"+word) || strings.HasSuffix(word, "_"+lower) {
			d = min(d, 2) // a unit or a qualifier was left off or added
		}
		if d < least {
			best, least = c, d
		}
	}
	return best
}

// chooseFrom is the remedy for a word outside a list.
func chooseFrom(word string, allowed []string) string {
	if near := Closest(word, allowed); near != "" && strings.Trim(word, "0123456789") != "" {
		return fmt.Sprintf("did you mean %q? Allowed: %s", near, strings.Join(allowed, ", "))
	}
	return "use " + orList(allowed)
}
