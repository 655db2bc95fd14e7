// Package table streams rows to Parquet files and reads columns back.
package table

import (
	"math"
	"unsafe"

	"github.com/parquet-go/parquet-go"
)

// Column is one column of a table of T.
type Column[T any] struct {
	Name, Help string
	Type       string // for the docs
	node       parquet.Node
	// fill writes the column's values for a batch of rows.
	fill func(rows []T, values []parquet.Value)
}

// Null is the integer that an OptionalInt column writes as null.
const Null = math.MinInt64

// Int is a column of integers.
func Int[T any](name, help string, get func(*T) int64) Column[T] {
	return Column[T]{name, help, "int64", parquet.Leaf(parquet.Int64Type), func(rows []T, values []parquet.Value) {
		for i := range rows {
			values[i] = parquet.Int64Value(get(&rows[i]))
		}
	}}
}

// OptionalInt is a column of integers in which Null is null.
func OptionalInt[T any](name, help string, get func(*T) int64) Column[T] {
	return Column[T]{name, help, "int64", parquet.Optional(parquet.Leaf(parquet.Int64Type)), func(rows []T, values []parquet.Value) {
		for i := range rows {
			values[i] = parquet.Value{}
			if n := get(&rows[i]); n != Null {
				values[i] = present(parquet.Int64Value(n))
			}
		}
	}}
}

// Float is a column of numbers in which NaN is null.
func Float[T any](name, help string, get func(*T) float64) Column[T] {
	return Column[T]{name, help, "double", parquet.Optional(parquet.Leaf(parquet.DoubleType)), func(rows []T, values []parquet.Value) {
		for i := range rows {
			values[i] = parquet.Value{}
			if x := get(&rows[i]); !math.IsNaN(x) {
				values[i] = present(parquet.DoubleValue(x))
			}
		}
	}}
}

// Bool is a column of booleans.
func Bool[T any](name, help string, get func(*T) bool) Column[T] {
	return Column[T]{name, help, "bool", parquet.Leaf(parquet.BooleanType), func(rows []T, values []parquet.Value) {
		for i := range rows {
			values[i] = parquet.BooleanValue(get(&rows[i]))
		}
	}}
}

// Text is a column of few distinct strings, in which "" is null.
func Text[T any](name, help string, get func(*T) string) Column[T] {
	node := parquet.Optional(parquet.Encoded(parquet.String(), &parquet.RLEDictionary))
	return Column[T]{name, help, "string", node, func(rows []T, values []parquet.Value) {
		for i := range rows {
			values[i] = parquet.Value{}
			if s := get(&rows[i]); s != "" {
				// The writer only reads the bytes, so they need no copy.
				values[i] = present(parquet.ByteArrayValue(unsafe.Slice(unsafe.StringData(s), len(s))))
			}
		}
	}}
}

// Constant is a column that holds one int64, float64, bool or string throughout.
func Constant[T any](name string, value any) Column[T] {
	switch v := value.(type) {
	case int64:
		return Int(name, "", func(*T) int64 { return v })
	case float64:
		return Float(name, "", func(*T) float64 { return v })
	case bool:
		return Bool(name, "", func(*T) bool { return v })
	}
	text := value.(string)
	return Text(name, "", func(*T) string { return text })
}

func present(v parquet.Value) parquet.Value { return v.Level(0, 1, 0) }
