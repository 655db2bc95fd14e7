//go:build !amd64 || purego

package fit

func eachPath(run func(name string)) { run("portable") }
