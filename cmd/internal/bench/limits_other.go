//go:build !amd64

package main

// limits needs assembly, which there is for amd64 only.
func (*bench) limits() {}
