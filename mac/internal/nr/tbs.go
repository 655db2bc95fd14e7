package nr

import (
	"math"
	"slices"
)

// Allocation is the inputs of the transport block size.
type Allocation struct {
	Symbols, PRBs, Layers int
	DMRS, Overhead        int // resource elements per PRB
	MCS
}

// smallSizes is TS 38.214 Table 5.1.3.2-1.
var smallSizes = []float64{
	24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120, 128, 136, 144, 152, 160, 168, 176, 184, 192, 208, 224,
	240, 256, 272, 288, 304, 320, 336, 352, 368, 384, 408, 432, 456, 480, 504, 528, 552, 576, 608, 640, 672, 704,
	736, 768, 808, 848, 888, 928, 984, 1032, 1064, 1128, 1160, 1192, 1224, 1256, 1288, 1320, 1352, 1416, 1480,
	1544, 1608, 1672, 1736, 1800, 1864, 1928, 2024, 2088, 2152, 2216, 2280, 2408, 2472, 2536, 2600, 2664, 2728,
	2792, 2856, 2976, 3104, 3240, 3368, 3496, 3624, 3752, 3824,
}

// TBS returns the size of a transport block and its number of code blocks (TS 38.214 5.1.3.2).
// scaling is 1 for ordinary data. Every MCS rate is a multiple of 1/2048, so the floats are exact.
func (a Allocation) TBS(scaling float64) (bits, codeBlocks int) {
	elements := min(156, 12*a.Symbols-a.DMRS-a.Overhead) * a.PRBs
	rate := a.Rate1024 / 1024
	info := scaling * float64(elements*a.Qm*a.Layers) * rate
	if info <= 3824 {
		unit := math.Ldexp(1, max(3, math.Ilogb(max(info, 1))-6))
		i, _ := slices.BinarySearch(smallSizes, unit*math.Floor(info/unit))
		return int(smallSizes[i]), 1
	}
	unit := math.Ldexp(1, math.Ilogb(info-24)-5)
	quantised := int(max(3840, unit*math.Floor((info-24)/unit+0.5))) // ties go up
	codeBlocks = 1
	if rate <= 0.25 {
		codeBlocks = ceilDiv(quantised+24, 3816)
	} else if quantised > 8424 {
		codeBlocks = ceilDiv(quantised+24, 8424)
	}
	return 8*codeBlocks*ceilDiv(quantised+24, 8*codeBlocks) - 24, codeBlocks
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
