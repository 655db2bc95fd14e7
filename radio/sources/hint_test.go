package sources

import (
	"path/filepath"
	"strings"
	"testing"

	"beamsim/radio/internal/datatest"
)

func TestInspectFindsEveryFormatFromAboveAndBelow(t *testing.T) {
	for given, want := range map[string]string{
		"qd":                                  "qd/Indoor1",
		"qd/L-Room/Input":                     "qd/L-Room",
		"qd/L-Room/Output/Visualizer":         "qd/L-Room",
		"qd/Indoor1/Output/Ns3/NodesPosition": "qd/Indoor1",
		"insite":                              "insite/newyork",
		"deepmimo":                            "deepmimo/denver",
		"deepsense":                           "deepsense/scenario9.zip",
		"deepsense/codebook/built_in_beam_pattern_3.mat": "deepsense/codebook",
	} {
		if _, err := Inspect(datatest.Path(t, given)); err == nil || !strings.Contains(err.Error(), datatest.Path(t, want)+" (") {
			t.Errorf("%s: got %v, want it to point to %s", given, err, want)
		}
	}
}

func TestTheReadingsAreSuggestedBeforeTheirLabels(t *testing.T) {
	dir := writeTexts(t, map[string]string{"ids.csv": "sequence\n1\n1\n", "powers.csv": "p1,p2\n0.1,0.2\n0.2,0.1\n"})
	if _, err := Inspect(dir); err == nil || !strings.Contains(err.Error(), "such as "+filepath.Join(dir, "powers.csv")) {
		t.Errorf("got %v", err)
	}
}

func TestHint(t *testing.T) {
	city := writeTinyDeepMIMO(t, "city")
	dir := writeTexts(t, map[string]string{
		"a/b/room/Output/Ns3/QdFiles/Tx0Rx1.txt": "0\n",
		"a/b/room/Input/places.csv":              "1,2,3\n4,5,6\n",
		"rays.csv":                               "gain_db,azimuth_deg\n-60,0\n",
		"beams.csv":                              "angle_deg,a,b\n0,1,1\n90,1,1\n",
		"deep/1/2/3/4/5/Tx0Rx1.txt":              "0\n",
	})
	room := filepath.Join(dir, "a", "b", "room")
	for _, c := range []struct {
		source Source
		want   string
	}{
		{&qdSource{Path: dir}, "the data is further down; give a path such as " + room},
		{&qdSource{Path: filepath.Join(room, "Input")}, "the data is further up; give " + room},
		{&qdSource{Path: filepath.Join(room, "Input", "places.csv")}, "it lies within " + room},
		{&qdSource{Path: city}, `this is deepmimo data, so set channel.source = "deepmimo"`},
		{&raysSource{Path: filepath.Dir(city)}, "the data is further down; give a path such as " + city + ` (source "deepmimo")`},
		{newPowerTable(filepath.Join(dir, "rays.csv")), `this is rays data, so set channel.source = "rays"`},
		{newPowerTable(filepath.Join(dir, "beams.csv")), "these are beam patterns, which go in array.patterns"},
		{&qdSource{Path: room}, ""},
		{&qdSource{Path: filepath.Join(dir, "gone")}, ""},
		{&raysSource{}, ""},
		{New("scene"), ""},
	} {
		if got := Hint(c.source); got != c.want {
			t.Errorf("%+v: got %q, want %q", c.source, got, c.want)
		}
	}
	if finds := search(filepath.Join(dir, "deep")); len(finds) > 0 {
		t.Errorf("found %v, which is beyond the search's depth", finds)
	}
}
