package main

import (
	"os"
	"path/filepath"
	"testing"

	"beamsim/scenarios"
)

// BenchmarkMovingUser runs the scenario of the `nr` rows in this process, so that it can be profiled.
func BenchmarkMovingUser(b *testing.B) {
	path := filepath.Join(b.TempDir(), "moving.toml")
	if err := os.WriteFile(path, []byte(movingUser), 0o644); err != nil {
		b.Fatal(err)
	}
	plan, err := scenarios.Load(path)
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := plan.Run(b.Context(), b.TempDir(), scenarios.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
