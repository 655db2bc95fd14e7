package sources

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
)

// The bounds of a search for data near a path.
const (
	maxLevelsUp, maxLevelsDown = 3, 4
	maxLooks                   = 500 // files and folders tried
	maxSuggestions             = 4
)

// Hint returns advice to add to an error from a source's Load: where the data is if the path is
// near it, or which source reads it. It returns "" if it has none.
func Hint(source Source) string {
	name, path := nameOf(source), pathOf(source)
	if _, err := os.Stat(path); err != nil {
		return ""
	}
	switch format := recogniseFormat(path); {
	case format == nil:
		return nearby(path, name)
	case format.source == name && !format.loose():
		return ""
	case format.loose():
		if above := enclosing(path); above.format != nil {
			return "it lies within " + above.describe(name)
		}
		if format.source == name {
			return ""
		}
		return fmt.Sprintf("if this is a recording of beam powers, set channel.source = %q", format.source)
	case format.source == "":
		return "these are beam patterns, which go in array.patterns"
	default:
		return fmt.Sprintf("this is %s data, so set channel.source = %[1]q", format.source)
	}
}

func nameOf(source Source) string {
	for name, e := range registry {
		if reflect.TypeOf(e.defaults()) == reflect.TypeOf(source) {
			return name
		}
	}
	return ""
}

func pathOf(source Source) string {
	v := reflect.Indirect(reflect.ValueOf(source))
	if v.Kind() != reflect.Struct {
		return ""
	}
	for _, f := range reflect.VisibleFields(v.Type()) {
		if f.Tag.Get("toml") == "path" {
			if value := reflect.Indirect(v.FieldByIndex(f.Index)); value.Kind() == reflect.String {
				return value.String()
			}
		}
	}
	return ""
}

// find is data that a search came upon.
type find struct {
	path       string
	format     *dataFormat
	looseBytes int64 // the size of a file of a loose format, and otherwise 0
}

// describe names the source as well, unless it is the one in use.
func (f find) describe(inUse string) string {
	switch f.format.source {
	case "":
		return f.path + " (beam patterns)"
	case inUse:
		return f.path
	}
	return fmt.Sprintf("%s (source %q)", f.path, f.format.source)
}

// nearby says where there is data below or above a path that is not data itself. It prefers the
// data of the source in use, and takes a loose format only if there is no other.
func nearby(path, inUse string) string {
	below, above := search(path), enclosing(path)
	// Of loose files side by side, the readings are the largest; the others hold their labels.
	slices.SortStableFunc(below, func(a, b find) int { return cmp.Compare(b.looseBytes, a.looseBytes) })
	for _, wanted := range []func(*dataFormat) bool{
		func(f *dataFormat) bool { return inUse != "" && f.source == inUse },
		func(f *dataFormat) bool { return !f.loose() },
		func(*dataFormat) bool { return true },
	} {
		var names []string
		for _, f := range below {
			if wanted(f.format) && len(names) < maxSuggestions {
				names = append(names, f.describe(inUse))
			}
		}
		if len(names) > 0 {
			return "the data is further down; give a path such as " + strings.Join(names, " or ")
		}
		if above.format != nil && wanted(above.format) {
			return "the data is further up; give " + above.describe(inUse)
		}
	}
	return ""
}

// enclosing returns the data set that a path is a part of. Its format is nil if there is none.
func enclosing(path string) (found find) {
	for range maxLevelsUp {
		path = filepath.Join(path, "..")
		format := recogniseFormat(path)
		if found.format != nil && format != found.format {
			break
		}
		if format != nil && !format.loose() {
			found = find{path: path, format: format} // and go on, for a source may take several folders of one tree
		}
	}
	return found
}

// search looks below a folder, level by level, but not inside what it finds. Folders go first, so
// that thousands of files beside them do not use up the looks.
func search(root string) (finds []find) {
	dirs, looks := []string{root}, 0
	for range maxLevelsDown {
		var folders, files []string
		for _, dir := range dirs {
			entries, _ := os.ReadDir(dir)
			entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return e.Name()[0] == '.' || e.Name() == "__MACOSX" })
			taken := 0
			for _, e := range entries {
				if !e.Type().IsRegular() {
					folders = append(folders, filepath.Join(dir, e.Name()))
				} else if taken++; taken <= maxLooks/10 {
					files = append(files, filepath.Join(dir, e.Name()))
				}
			}
		}
		dirs = nil
		for i, path := range append(folders, files...) {
			if looks++; looks > maxLooks {
				return finds
			}
			info, err := os.Stat(path)
			if err != nil || !info.IsDir() && !info.Mode().IsRegular() {
				continue // opening a pipe would never return
			}
			switch format := recogniseFormat(path); {
			case format != nil && format.loose():
				finds = append(finds, find{path, format, info.Size()})
			case format != nil:
				finds = append(finds, find{path: path, format: format})
			case i < len(folders):
				dirs = append(dirs, path)
			}
		}
	}
	return finds
}
