package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// Batch is some rows of a file, by column. Every column but text is held as numbers, with NaN for
// null. A column that the file lacks is absent.
type Batch struct {
	Rows    int
	Numbers map[string][]float64
	Texts   map[string][]string
}

// Read calls visit with the named columns of each row group. The batch is reused.
func Read(path string, names []string, visit func(*Batch) error) (err error) {
	defer func() {
		if r := recover(); r != nil { // the library panics on some damaged files
			err = fmt.Errorf("%s: damaged Parquet file: %v", path, r)
		}
	}()
	in, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }()
	info, err := in.Stat()
	if err != nil {
		return err
	}
	file, err := parquet.OpenFile(in, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return fmt.Errorf("%s: damaged Parquet file: %w", path, err)
	}
	batch := &Batch{Numbers: map[string][]float64{}, Texts: map[string][]string{}}
	values := make([]parquet.Value, batchRows)
	for _, group := range file.RowGroups() {
		batch.Rows = int(group.NumRows())
		for _, name := range names {
			if leaf, ok := file.Schema().Lookup(name); ok {
				if err := batch.read(name, group.ColumnChunks()[leaf.ColumnIndex], values); err != nil {
					return fmt.Errorf("%s: damaged Parquet file: column %s: %w", path, name, err)
				}
			}
		}
		if err := visit(batch); err != nil {
			return err
		}
	}
	return nil
}

func (b *Batch) read(name string, chunk parquet.ColumnChunk, values []parquet.Value) error {
	in := parquet.NewColumnChunkValueReader(chunk)
	defer func() { _ = in.Close() }()
	numbers, texts, interned := b.Numbers[name][:0], b.Texts[name][:0], map[string]string{}
	isText := chunk.Type().Kind() == parquet.ByteArray
	if room := min(b.Rows, groupRows); isText {
		texts = slices.Grow(texts, room)
	} else {
		numbers = slices.Grow(numbers, room)
	}
	for {
		n, err := in.ReadValues(values)
		for _, v := range values[:n] {
			if !isText {
				numbers = append(numbers, number(v))
				continue
			}
			text, seen := interned[string(v.ByteArray())]
			if !seen {
				text = string(v.ByteArray())
				interned[text] = text
			}
			texts = append(texts, text)
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	if len(numbers)+len(texts) != b.Rows {
		return fmt.Errorf("%d values for %d rows", len(numbers)+len(texts), b.Rows)
	}
	if isText {
		b.Texts[name] = texts
	} else {
		b.Numbers[name] = numbers
	}
	return nil
}

func number(v parquet.Value) float64 {
	switch v.Kind() {
	case parquet.Double:
		return v.Double()
	case parquet.Int64, parquet.Boolean:
		return float64(v.Int64())
	}
	return math.NaN()
}
