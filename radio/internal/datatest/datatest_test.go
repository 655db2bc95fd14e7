package datatest

import (
	"os"
	"path/filepath"
	"testing"
)

// verdict records what Path would have done to a test.
type verdict struct {
	testing.TB
	got string
}

func (v *verdict) Fatalf(string, ...any) { v.got = "fail" }
func (v *verdict) Skipf(string, ...any)  { v.got = "skip" }

func TestAbsentDataSkipsExceptInCI(t *testing.T) {
	top := t.TempDir()
	for _, dir := range []string{"module/pkg", "shared/data/here"} {
		if err := os.MkdirAll(filepath.Join(top, dir), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(filepath.Join(top, "module", "go.mod"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Join(top, "module", "pkg"))
	for _, c := range []struct{ rel, ci, want string }{
		{"here", "", ""}, {"here", "true", ""}, {"gone", "", "skip"}, {"gone", "true", "fail"},
	} {
		t.Setenv("CI", c.ci)
		v := &verdict{TB: t}
		if path := Path(v, c.rel); v.got != c.want || path != filepath.Join(top, "shared", "data", c.rel) {
			t.Errorf("%s with CI=%q: got %s and %q, want %q", c.rel, c.ci, path, v.got, c.want)
		}
	}
}
