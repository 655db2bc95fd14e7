package table

import (
	"encoding/binary"
	"unsafe"

	"github.com/parquet-go/parquet-go"
)

// A parquet.Value is too wide for registers, and building one field by field stalls the processor
// when it is copied. That would take a third of a traced run's time. So a number is made by copying
// a finished Value and replacing its eight bytes of payload.

const payloadOffset = unsafe.Sizeof(uintptr(0))

// canPatch guards against a version of the library with another layout.
var canPatch = func() bool {
	v := parquet.Int64Value(0x0123456789abcdef)
	return unsafe.Sizeof(v) >= payloadOffset+8 && *payload(&v) == 0x0123456789abcdef
}()

func payload(v *parquet.Value) *uint64 {
	return (*uint64)(unsafe.Add(unsafe.Pointer(v), payloadOffset))
}

// setLike makes *v an int64 or a double like *model, with the given bits.
func setLike(v, model *parquet.Value, bits uint64) {
	if *v = *model; canPatch {
		*payload(v) = bits
	} else {
		rebuild(v, bits)
	}
}

func rebuild(v *parquet.Value, bits uint64) {
	*v = v.Kind().Value(binary.LittleEndian.AppendUint64(nil, bits)).Level(0, v.DefinitionLevel(), 0)
}

var (
	requiredInt    = parquet.Int64Value(0)
	optionalInt    = present(parquet.Int64Value(0))
	optionalDouble = present(parquet.DoubleValue(0))
)

func present(v parquet.Value) parquet.Value { return v.Level(0, 1, 0) }
