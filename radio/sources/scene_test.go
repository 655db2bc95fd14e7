package sources

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"beamsim/radio"
	"beamsim/radio/internal/scene"
)

func loadScene(change func(*sceneSource)) (*radio.Dataset, error) {
	s := New("scene").(*sceneSource)
	change(s)
	return s.Load()
}

func sceneWithGrid(change func(*sceneGrid)) func(*sceneSource) {
	return func(s *sceneSource) {
		s.Grid = new(sceneGrid)
		s.Grid.Defaults()
		change(s.Grid)
	}
}

// sceneTown replaces the street with n buildings, no two of which have a wall in the same plane.
func sceneTown(s *sceneSource, n int) {
	s.Layout, s.BaseStations = "empty", [][3]float64{{-5, -5, 8}}
	for i := range n {
		x, y := float64(i%20-10)*30+float64(i)/100, float64(i/20-n/40)*30+float64(i)/100
		s.Buildings = append(s.Buildings, sceneBuilding{[3]float64{x, y, 0}, [3]float64{x + 15, y + 15, 20}, "concrete"})
	}
}

func TestSceneDefaultStreet(t *testing.T) {
	data, err := New("scene").Load()
	if err != nil {
		t.Fatal(err)
	}
	if data.Format != "scene" || data.CarrierHz != 28e9 || len(data.Buildings) != 8 {
		t.Errorf("got format %q, %g Hz and %d buildings", data.Format, data.CarrierHz, len(data.Buildings))
	}
	shadowed := 0
	var sample radio.Mixture
	for _, link := range data.Links {
		if !slices.ContainsFunc(link.Rays, func(r radio.Ray) bool { return r.Direct }) {
			shadowed++
		}
		link.Field.Sample(link.Position, &sample)
		for i, ray := range link.Rays {
			if i > 0 && ray.GainDB() > link.Rays[i-1].GainDB()+1e-9 {
				t.Fatalf("user %d: ray %d is stronger than the one before it", link.User, i)
			}
			if !slices.Contains(sample.Rays, ray) {
				t.Fatalf("user %d: the field lacks ray %d", link.User, i)
			}
		}
	}
	// The counts that docs/scene.md gives.
	if len(data.Links) != 660 || shadowed != 64 {
		t.Errorf("got %d links, %d without line of sight; want 660 and 64", len(data.Links), shadowed)
	}
}

func TestSceneNumbering(t *testing.T) {
	wall := sceneBuilding{[3]float64{4, -50, 0}, [3]float64{6, 50, 30}, "brick"}
	tests := []struct {
		name   string
		change func(*sceneSource)
		want   [][2]int // base station, user
	}{
		{"a listed user needs one base station", func(s *sceneSource) {
			s.Users = [][3]float64{{10, 0, 2}, {0, 0, 2}}
		}, [][2]int{{1, 1}, {2, 0}}},
		{"skipped grid points keep their numbers", func(s *sceneSource) {
			s.Grid = &sceneGrid{X: [2]float64{0, 10}, Y: [2]float64{0, 5}, Spacing: 5, Height: 2}
		}, [][2]int{{1, 0}, {1, 3}, {2, 2}, {2, 5}}},
		{"a grid includes its far end", func(s *sceneSource) {
			s.Grid = &sceneGrid{X: [2]float64{0, 0.3}, Spacing: 0.1, Height: 2}
		}, [][2]int{{1, 0}, {1, 1}, {1, 2}, {1, 3}}},
	}
	for _, test := range tests {
		data, err := loadScene(func(s *sceneSource) {
			s.Layout, s.Buildings, s.BaseStations = "empty", []sceneBuilding{wall}, [][3]float64{{-9, 0, 8}, {19, 0, 8}}
			test.change(s)
		})
		if err != nil {
			t.Fatalf("%s: %v", test.name, err)
		}
		var got [][2]int
		for _, link := range data.Links {
			got = append(got, [2]int{link.BS, link.User})
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", test.name, got, test.want)
		}
	}
}

func TestSceneRefusesBadInput(t *testing.T) {
	user := func(x, y, z float64) func(*sceneSource) {
		return func(s *sceneSource) { s.Users = [][3]float64{{x, y, z}} }
	}
	add := func(top float64, material string) func(*sceneSource) {
		return func(s *sceneSource) {
			s.CarrierGHz, s.Buildings = 60, []sceneBuilding{{[3]float64{0, 0, -5}, [3]float64{1, 1, top}, material}}
		}
	}
	for want, change := range map[string]func(*sceneSource){
		"users_m: cannot be given together":                           func(s *sceneSource) { s.Users, s.Grid = [][3]float64{{0, 0, 2}}, &sceneGrid{} },
		"users_m: is empty":                                           func(s *sceneSource) { s.Users = [][3]float64{} },
		"users_m: 200001 users":                                       func(s *sceneSource) { s.Users = make([][3]float64, 200_001) },
		"users_m: user 0 at [20, 0, 2] is inside":                     user(20, 0, 2),
		"users_m: user 0 at [0, 0, -1] is on or below":                user(0, 0, -1),
		"users_m: user 0 at [-8, 0, 8] is on top of base station 1":   user(-8, 0, 8),
		"users_m: user 0 at [40, -20, 2] has no path":                 user(40, -20, 2),
		"users_m: user 0: NaN is not within":                          user(math.NaN(), 0, 2),
		"base_stations_m: is empty":                                   func(s *sceneSource) { s.BaseStations = nil },
		"base_stations_m: 65 base stations":                           func(s *sceneSource) { s.BaseStations = make([][3]float64, 65) },
		"base_stations_m: base station 1 at [-10, 0, 8] is inside or": func(s *sceneSource) { s.BaseStations[0][0] = -10 },
		"ground: brick is modelled from 1 to 40 GHz, not at 60":       func(s *sceneSource) { s.Ground, s.CarrierGHz = "brick", 60 },
		"building: number 1: brick is modelled":                       add(5, "brick"),
		`building: number 1: "tin" is not one of concrete`:            add(5, "tin"),
		"building: number 1: max_m: must be above min_m":              add(-5, "glass"),
		"building: number 1 is wholly below":                          add(0, "glass"),
		"building: 501 buildings":                                     func(s *sceneSource) { sceneTown(s, 501) },
		"reflections: 3 reflections with 500 added buildings":         func(s *sceneSource) { sceneTown(s, 500) },
		"reflections: 171717 users times": func(s *sceneSource) {
			sceneTown(s, 60)
			sceneWithGrid(func(g *sceneGrid) { g.X, g.Spacing = [2]float64{0, 55}, 0.25 })(s)
			s.Grid.Y = [2]float64{0, 194}
		},
		"grid: 55001 by 195001 points":     sceneWithGrid(func(g *sceneGrid) { g.Spacing = 0.001 }),
		"grid: none of its 5 points":       sceneWithGrid(func(g *sceneGrid) { g.X, g.Y = [2]float64{20, 20}, [2]float64{-10, 0} }),
		"grid.x_m: runs from 5 down to -5": sceneWithGrid(func(g *sceneGrid) { g.X = [2]float64{5, -5} }),
		"grid.spacing_m: must be":          sceneWithGrid(func(g *sceneGrid) { g.Spacing = 0 }),
		"grid.height_m: 0 is on or below":  sceneWithGrid(func(g *sceneGrid) { g.Height = 0 }),
	} {
		if _, err := loadScene(change); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q...", err, want)
		}
	}
}

func TestSceneTagsListEveryMaterial(t *testing.T) {
	names := strings.Join(scene.MaterialNames(), ",")
	ground, _ := reflect.TypeFor[sceneSource]().FieldByName("Ground")
	wall, _ := reflect.TypeFor[sceneBuilding]().FieldByName("Material")
	if ground.Tag.Get("enum") != names+",none" || wall.Tag.Get("enum") != names {
		t.Errorf("got %q and %q, want %q with and without none", ground.Tag.Get("enum"), wall.Tag.Get("enum"), names)
	}
}
