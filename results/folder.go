// Package results writes, reads and summarises result folders. docs/results.md gives the layout.
package results

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// MaxParts is the most parts that a folder can have.
const MaxParts = 1_000_000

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

// Sync brings the manifest's list of complete parts up to date. Shards may do so at once: each
// looks again after it has written, so the last to write has seen everything.
func (f *Folder) Sync() error {
	for written := false; ; written = true {
		complete := f.CompleteParts()
		if written && slices.Equal(complete, f.manifest.CompleteParts) {
			return nil
		}
		f.manifest.setComplete(complete)
		if err := writeWhole(filepath.Join(f.dir, manifestName), f.manifest.encode()); err != nil {
			return err
		}
	}
}
