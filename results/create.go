package results

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
)

// ErrOccupied marks a refusal to write into a folder that holds something else.
var ErrOccupied = errors.New("nothing was changed")

// Mode is what Create does about earlier results.
type Mode int

// The modes.
const (
	Refuse  Mode = iota
	Replace      // remove them
	Join         // add to them, if they are of the same scenario, data and build
)

// partFolders hold a file per part.
var partFolders = []string{"runs", "links", "steps", "packets", "events", detailFolder}

// ownNames are the entries of a folder that beamsim writes. The manifest is last.
var ownNames = append(slices.Clone(partFolders), figureFolder, reportName, scenarioName, manifestName)

// Create starts a folder, or joins one. Files that are not beamsim's are never touched. Several
// processes may call it at once with Join.
func Create(dir string, m Manifest, scenario string, mode Mode) (*Folder, error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; give -o a folder (%w)", dir, ErrOccupied)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder %s: %w; give -o a place that you can write to", dir, err)
	}
	m.FormatVersion = formatVersion
	m.setComplete([]int{})
	f := &Folder{dir: dir, manifest: m}
	var err error
	if _, notOurs := readManifest(dir); notOurs == nil && mode == Replace {
		if err = f.clear(); err == nil {
			err = writeWhole(filepath.Join(dir, manifestName), m.encode())
		}
	} else if err = f.claim(); errors.Is(err, fs.ErrExist) {
		err = f.meet(scenario, mode)
	}
	if err != nil {
		return nil, err
	}
	return f, writeWhole(filepath.Join(dir, scenarioName), []byte(scenario))
}

// claim writes the manifest into a folder without results. Of several processes, one succeeds and
// the others get fs.ErrExist.
func (f *Folder) claim() error {
	if f.firstOwnName() != "" {
		return fs.ErrExist
	}
	return writeNew(filepath.Join(f.dir, manifestName), f.manifest.encode())
}

func (f *Folder) firstOwnName() string {
	for _, name := range ownNames {
		if _, err := os.Lstat(filepath.Join(f.dir, name)); err == nil {
			return name
		}
	}
	return ""
}

// meet judges a folder that holds something already.
func (f *Folder) meet(scenario string, mode Mode) error {
	old, err := readManifest(f.dir)
	switch name := f.firstOwnName(); {
	case err != nil && fileExists(filepath.Join(f.dir, manifestName)):
		return fmt.Errorf("%w; choose another folder (%w)", err, ErrOccupied)
	case err != nil:
		return fmt.Errorf("%s is in the way, and is not from a beamsim run; choose another folder (%w)", filepath.Join(f.dir, name), ErrOccupied)
	case mode != Join:
		return fmt.Errorf("%s already holds results; choose another folder, or pass --resume to finish them or --force to replace them (%w)", f.dir, ErrOccupied)
	}
	if difference := f.differenceFrom(old, scenario); difference != "" {
		return fmt.Errorf("%s holds the results of another run: %s; undo that, choose another folder, or start again with beamsim run --force (%w)", f.dir, difference, ErrOccupied)
	}
	return nil
}

func fileExists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func (f *Folder) differenceFrom(old Manifest, scenario string) string {
	m := &f.manifest
	if old.Build != m.Build {
		return fmt.Sprintf("it was made by beamsim %s, and this is %s", old.Build, m.Build)
	}
	if old.ScenarioSHA256 != m.ScenarioSHA256 {
		saved, _ := os.ReadFile(filepath.Join(f.dir, scenarioName)) // only to be more helpful
		before := strings.Split(string(saved), "\n")
		for i, line := range strings.Split(scenario, "\n") {
			if len(saved) > 0 && i < len(before) && line != before[i] {
				return fmt.Sprintf("the scenario has changed (line %d of its %s is `%s`, and would now be `%s`)", i+1, scenarioName, before[i], line)
			}
		}
		return "the scenario has changed"
	}
	for i, input := range m.Inputs {
		if i >= len(old.Inputs) || input != old.Inputs[i] {
			return "an input has changed (" + input.Path + ")"
		}
	}
	if len(old.Inputs) != len(m.Inputs) {
		return "the inputs have changed (" + old.Inputs[len(m.Inputs)].Path + " is no longer read)"
	}
	if !slices.EqualFunc(old.Points, m.Points, func(a, b Point) bool { a.Values, b.Values = nil, nil; return reflect.DeepEqual(a, b) }) {
		return "its work is divided differently"
	}
	return ""
}

// clear removes earlier results but for their manifest, so that if it is cut short the folder is
// still known as ours.
func (f *Folder) clear() error {
	for _, name := range ownNames[:len(ownNames)-1] {
		path := filepath.Join(f.dir, name)
		entries, notFolder := os.ReadDir(path)
		for _, e := range entries {
			if strings.HasPrefix(e.Name(), "part-") || strings.HasSuffix(e.Name(), draftSuffix) || name == figureFolder && isFigureFile(e.Name()) {
				if err := os.Remove(filepath.Join(path, e.Name())); err != nil {
					return err
				}
			}
		}
		// A folder stays if someone else's files are in it.
		if err := os.Remove(path); err != nil && notFolder != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// Withdraw undoes Create if no part is complete, so that a second try may differ, and reports
// whether it did. No other process may be working in the folder.
func (f *Folder) Withdraw() bool {
	return len(f.CompleteParts()) == 0 && f.clear() == nil && os.Remove(filepath.Join(f.dir, manifestName)) == nil
}

// RemoveDrafts removes what a killed run left of some parts.
func (f *Folder) RemoveDrafts(mine func(part int) bool) {
	for _, name := range partFolders {
		entries, _ := os.ReadDir(filepath.Join(f.dir, name))
		for _, e := range entries {
			var part int
			if _, err := fmt.Sscanf(e.Name(), ".part-%d.", &part); err == nil && strings.HasSuffix(e.Name(), draftSuffix) && mine(part) {
				_ = os.Remove(filepath.Join(f.dir, name, e.Name())) // a leftover is hidden, and harmless
			}
		}
	}
}
