// Package results writes, reads and summarises result folders. docs/results.md gives the layout.
package results

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// MaxParts is the most parts that a folder can have.
const MaxParts = 1_000_000

// ErrOccupied marks a refusal to write into a folder that holds something else.
var ErrOccupied = errors.New("nothing was changed")

// ownNames are the entries of a folder that beamsim writes.
var ownNames = []string{"links", "runs", "steps", "packets", "events", scenarioName, manifestName}

// Folder is a result folder.
type Folder struct {
	dir      string
	manifest Manifest
}

// Open opens a folder for reading.
func Open(dir string) (*Folder, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	return &Folder{dir: dir, manifest: m}, nil
}

// Create starts a folder. Earlier results in it are an error, unless replace is set; other files
// are never touched.
func Create(dir string, m Manifest, scenario string, replace bool) (*Folder, error) {
	m.FormatVersion = formatVersion
	f := &Folder{dir: dir, manifest: m}
	if err := f.makeRoom(replace); err != nil {
		return nil, err
	}
	if err := f.Sync(); err != nil {
		return nil, err
	}
	return f, writeWhole(filepath.Join(dir, scenarioName), []byte(scenario))
}

func (f *Folder) makeRoom(replace bool) error {
	if info, err := os.Stat(f.dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file; give -o a folder (%w)", f.dir, ErrOccupied)
	}
	_, notOurs := readManifest(f.dir)
	if notOurs == nil && !replace {
		return fmt.Errorf("%s already holds results; choose another folder, or pass --force to replace them (%w)", f.dir, ErrOccupied)
	}
	for _, name := range ownNames {
		path := filepath.Join(f.dir, name)
		if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return err
		}
		if notOurs != nil {
			return fmt.Errorf("%s is in the way, and is not from a beamsim run; choose another folder (%w)", path, ErrOccupied)
		}
		if err := removeOwn(path); err != nil {
			return err
		}
	}
	return nil
}

// removeOwn removes a file, or a folder's parts and drafts, and the folder if nothing else is in it.
func removeOwn(path string) error {
	entries, err := os.ReadDir(path)
	if err != nil {
		return os.Remove(path)
	}
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), "part-") || strings.HasSuffix(e.Name(), draftSuffix) {
			if err := os.Remove(filepath.Join(path, e.Name())); err != nil {
				return err
			}
		}
	}
	_ = os.Remove(path)
	return nil
}

// Manifest returns the manifest as it was when the folder was opened or last synced.
func (f *Folder) Manifest() Manifest { return f.manifest }

func partName(part int) string { return fmt.Sprintf("part-%06d.parquet", part) }

func (f *Folder) path(table string, part int) string {
	return filepath.Join(f.dir, table, partName(part))
}

// CompleteParts returns the parts whose files are all there. The files are the truth; the
// manifest's list may lag behind them after a kill.
func (f *Folder) CompleteParts() []int {
	present := map[string]bool{}
	tables := append([]string{"runs"}, f.manifest.Tables...)
	for _, table := range append(tables, "links") {
		entries, _ := os.ReadDir(filepath.Join(f.dir, table)) // a missing table has no parts
		for _, e := range entries {
			present[table+"/"+e.Name()] = true
		}
	}
	complete := []int{}
	for _, point := range f.manifest.Points {
		for part := point.FirstPart; part < point.FirstPart+point.Parts; part++ {
			missing := func(table string) bool { return !present[table+"/"+partName(part)] }
			if !slices.ContainsFunc(tables, missing) && (part != point.FirstPart || !missing("links")) {
				complete = append(complete, part)
			}
		}
	}
	return complete
}

// Sync brings the manifest's list of complete parts up to date.
func (f *Folder) Sync() error {
	m := &f.manifest
	m.CompleteParts = f.CompleteParts()
	m.Complete = len(m.CompleteParts) == m.Parts
	return writeWhole(filepath.Join(f.dir, manifestName), m.encode())
}
