//go:build !purego

package fit

// eachPath runs a function on every code path that this processor has, the portable one first.
func eachPath(run func(name string)) {
	has2, has512 := useAVX2, useAVX512
	defer func() { useAVX2, useAVX512 = has2, has512 }()
	useAVX2, useAVX512 = false, false
	run("portable")
	if useAVX2 = has2; has2 {
		run("avx2")
	}
	if useAVX512 = has512; has512 {
		run("avx512")
	}
}
