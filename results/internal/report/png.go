package report

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"

	"github.com/klauspost/compress/zlib"
)

// encodePNG writes an opaque image. At any level of compression, image/png tries five filters on
// every row, which takes longer than drawing does; flat colours pack well with none.
func encodePNG(img *image.RGBA) []byte {
	const (
		bitDepth, trueColour = 8, 2
		perMetre             = dpi * 10000 / 254
	)
	width, height := img.Rect.Dx(), img.Rect.Dy()
	var packed bytes.Buffer
	packer, _ := zlib.NewWriterLevel(&packed, zlib.BestSpeed) // the level is valid, and a Buffer cannot fail
	// A row is a filter type of 0 and the pixels. Each alpha is overwritten, the last in a spare byte.
	row := make([]byte, 1+3*width+1)
	for y := range height {
		pixels := img.Pix[y*img.Stride:]
		for x := range width {
			*(*[4]byte)(row[1+3*x:]) = [4]byte(pixels[4*x:])
		}
		_, _ = packer.Write(row[:len(row)-1])
	}
	_ = packer.Close()

	word := binary.BigEndian.AppendUint32
	file := []byte("\x89PNG\r\n\x1a\n")
	chunk := func(kind string, data []byte) {
		file = word(file, uint32(len(data)))
		start := len(file)
		file = append(append(file, kind...), data...)
		file = word(file, crc32.ChecksumIEEE(file[start:]))
	}
	chunk("IHDR", append(word(word(nil, uint32(width)), uint32(height)), bitDepth, trueColour, 0, 0, 0))
	chunk("pHYs", append(word(word(nil, perMetre), perMetre), 1))
	chunk("IDAT", packed.Bytes())
	chunk("IEND", nil)
	return file
}
