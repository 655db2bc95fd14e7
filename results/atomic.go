package results

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// draft is a file that appears under its name only when it is whole. Until then it has a name
// that starts with a dot, which Parquet readers pass over.
type draft struct {
	*os.File
	path string
}

const draftSuffix = ".draft"

func newDraft(path string) (*draft, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	hidden := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+rand.Text()[:10]+draftSuffix)
	file, err := os.OpenFile(hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return &draft{file, path}, nil
}

// seal puts the content on the disk.
func (d *draft) seal() error { return errors.Join(d.Sync(), d.Close()) }

func (d *draft) publish() error { return os.Rename(d.Name(), d.path) }

// discard is harmless after publish.
func (d *draft) discard() {
	_ = d.Close()
	_ = os.Remove(d.Name())
}

// writeWhole replaces a file in one step.
func writeWhole(path string, content []byte) error { return write(path, content, (*draft).publish) }

// writeNew is like writeWhole, but fails with fs.ErrExist if the file is there.
func writeNew(path string, content []byte) error {
	return write(path, content, func(d *draft) error {
		err := os.Link(d.Name(), path)
		if err != nil && !errors.Is(err, fs.ErrExist) { // a file system without links
			return d.publish()
		}
		return err
	})
}

func write(path string, content []byte, publish func(*draft) error) error {
	d, err := newDraft(path)
	if err != nil {
		return err
	}
	defer d.discard()
	if _, err = d.Write(content); err == nil {
		err = d.seal()
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return publish(d)
}
