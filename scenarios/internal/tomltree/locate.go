package tomltree

import (
	"strconv"
	"strings"
)

// place is where a key first appears.
type place struct{ line, offset int }

// locator finds the line of each key, which the TOML library does not tell. It only skims: the
// library alone decides what is valid, and on invalid text the locator need only end.
type locator struct {
	text    string
	at      int
	line    int
	places  map[string]place
	tables  map[string]int // elements so far of each [[array]]
	tooDeep int
}

// locate returns the places by path, and the first line nested beyond maxDepth, or 0.
func locate(text string) (map[string]place, int) {
	l := &locator{text: text, line: 1, places: map[string]place{}, tables: map[string]int{}}
	table := ""
	for l.skipBlank(); l.more(); l.skipBlank() {
		if !l.eat("[") {
			l.pair(table, 0)
			continue
		}
		isArray := l.eat("[")
		table = l.key("")
		if isArray {
			l.tables[table]++
			table = l.mark(table, strconv.Itoa(l.tables[table]-1))
			l.eat("]")
		}
		l.eat("]")
	}
	return l.places, l.tooDeep
}

func (l *locator) more() bool { return l.at < len(l.text) && l.tooDeep == 0 }

func (l *locator) advance() {
	if l.text[l.at] == '\n' {
		l.line++
	}
	l.at++
}

func (l *locator) eat(token string) bool {
	if !strings.HasPrefix(l.text[l.at:], token) {
		return false
	}
	l.at += len(token)
	return true
}

func (l *locator) skipUntil(stops string) {
	for l.more() && !strings.ContainsRune(stops, rune(l.text[l.at])) {
		l.advance()
	}
}

func (l *locator) skipBlank() {
	for l.more() {
		switch l.text[l.at] {
		case '#':
			l.skipUntil("\n")
		case ' ', '\t', '\n':
			l.advance()
		default:
			return
		}
	}
}

func (l *locator) mark(path, key string) string {
	path = join(path, key)
	if _, seen := l.places[path]; !seen {
		l.places[path] = place{l.line, l.at}
	}
	return path
}

// key reads a dotted key. A part that names an [[array]] means its latest element.
func (l *locator) key(path string) string {
	for depth := 0; ; depth++ {
		if depth > maxDepth {
			l.tooDeep = l.line
			return path
		}
		l.skipBlank()
		start := l.at
		quoted := l.quoted()
		if !quoted {
			l.skipUntil(" \t\n.=]")
		}
		part := l.text[start:l.at]
		if plain, err := strconv.Unquote(part); err == nil {
			part = plain
		} else if quoted {
			part = strings.Trim(part, "'")
		}
		path = l.mark(path, part)
		if l.skipBlank(); !l.eat(".") {
			return path
		}
		if n := l.tables[path]; n > 0 {
			path = join(path, strconv.Itoa(n-1))
		}
	}
}

// quoted skips a string, if one starts here.
func (l *locator) quoted() bool {
	for _, quote := range []string{`"""`, `'''`, `"`, `'`} {
		if !l.eat(quote) {
			continue
		}
		for l.more() && !l.eat(quote) {
			if quote[0] == '"' && l.text[l.at] == '\\' && l.at+1 < len(l.text) {
				l.advance()
			}
			l.advance()
		}
		if len(quote) == 3 { // up to two more quotes belong to the string
			l.eat(quote[:1])
			l.eat(quote[:1])
		}
		return true
	}
	return false
}

func (l *locator) pair(table string, depth int) {
	start := l.at
	if path := l.key(table); l.eat("=") {
		l.value(path, depth)
	} else if l.at == start && l.more() {
		l.advance()
	}
}

func (l *locator) value(path string, depth int) {
	if depth > maxDepth {
		l.tooDeep = l.line
		return
	}
	l.skipBlank()
	switch {
	case l.quoted():
	case l.eat("["):
		l.items("]", func(i int) { l.value(l.mark(path, strconv.Itoa(i)), depth+1) })
	case l.eat("{"):
		l.items("}", func(int) { l.pair(path, depth+1) })
	case l.more():
		l.advance()
		l.skipUntil(",]}#\n")
	}
}

func (l *locator) items(closer string, item func(i int)) {
	for i := 0; ; i++ {
		if l.skipBlank(); !l.more() || l.eat(closer) {
			return
		}
		item(i)
		l.skipBlank()
		l.eat(",")
	}
}
