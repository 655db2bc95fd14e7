package sources

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"

	mt "beamsim/radio/internal/matfile/mattest"
)

// writeTinyDeepMIMO writes one station and two users, the second with paths of -80 and -100 dB.
func writeTinyDeepMIMO(t *testing.T, name string) string {
	dir := filepath.Join(t.TempDir(), name)
	if err := os.Mkdir(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	mt.Format{}.Write(t, filepath.Join(dir, "params.mat"), mt.Vars{
		"carrier_freq": mt.Scalar(28e9), "transmit_power": mt.Scalar(0), "num_BS": mt.Scalar(1), "user_grids": mt.Matrix(1, 3, 1.0, 1, 2),
	})
	mt.Format{}.Write(t, filepath.Join(dir, "BS1_UE_0-2.mat"), mt.Vars{
		"channels": mt.Cell(
			mt.Struct(mt.Vars{"p": mt.Matrix[float32](8, 0)}),
			mt.Struct(mt.Vars{"p": mt.Matrix[float32](8, 2, 0, 0, -80, 0, 90, 0, 90, 1, 0, 0, -100, 0, 90, 0, 90, 0)})),
		"rx_locs": mt.Matrix(2, 5, make([]float32, 10)...),
		"tx_loc":  mt.Matrix[float32](1, 3, 0, 0, 6),
	})
	return dir
}

func TestInspectionAsTextAndJSON(t *testing.T) {
	in, err := Inspect(writeTinyDeepMIMO(t, "city"))
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := in.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	const want = `format          deepmimo-v3
carrier         28 GHz
base stations   1
users           1 with a link
links           1
  from BS 1     1
paths per link  2
path gain       -100.00 to -80.00 dB
`
	if !strings.HasPrefix(text.String(), want) {
		t.Errorf("got\n%s\nwant it to start\n%s", &text, want)
	}
	encoded, err := json.Marshal(in)
	for _, want := range []string{`"format":"deepmimo-v3"`, `"links":1,`, `"carrier_hz":28000000000`} {
		if err != nil || !strings.Contains(string(encoded), want) {
			t.Errorf("got %s and error %v, want %s in it", encoded, err, want)
		}
	}
}

func TestInspectionSnippetLoadsFromAnotherFolder(t *testing.T) {
	const name = `a "city" \ é`
	t.Chdir(filepath.Dir(writeTinyDeepMIMO(t, name)))
	in, err := Inspect(name)
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := in.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	_, snippet, _ := strings.Cut(text.String(), "\n[channel]\n")
	source := New(in.Source)
	if _, err := toml.Decode(snippet, source); err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	if data, err := source.Load(); err != nil || len(data.Links) != 1 {
		t.Errorf("got %v and error %v, want one link", data, err)
	}
}

func TestInspectPointsToTheRightPath(t *testing.T) {
	dir := writeTinyDeepMIMO(t, "city")
	for path, want := range map[string]string{
		filepath.Dir(dir):                "such as " + dir,
		filepath.Join(dir, "params.mat"): "perhaps " + dir,
		filepath.Join(dir, "gone"):       "no such file",
		t.TempDir():                      "deepmimo",
	} {
		if _, err := Inspect(path); err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want the path and %q", path, err, want)
		}
	}
}

func TestDeepMIMOErrorsBelongToThePathKey(t *testing.T) {
	if _, err := (&deepMIMO{Path: t.TempDir()}).Load(); err == nil || !strings.HasPrefix(err.Error(), "path: ") {
		t.Errorf("got %v, want an error that starts with the key", err)
	}
}
