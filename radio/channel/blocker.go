package channel

import (
	"math"

	"beamsim/radio"
)

// Blocker is one [[blocker]] table: an upright screen on the ground, turned to face each ray.
type Blocker struct {
	Kind      string       `toml:"kind" enum:"person,vehicle" help:"sets the size and speed: 0.3 x 1.7 m at 3 km/h, or 4.8 x 1.4 m at 30 km/h"`
	Waypoints [][2]float64 `toml:"waypoints_m" required:"true" min:"-1e6" max:"1e6" help:"the [x, y] points it passes in turn, starting on the first"`
	Loop      bool         `toml:"loop" help:"go round the waypoints again, rather than stop at the last"`
	SpeedMps  *float64     `toml:"speed_mps" min:"0" max:"200" help:"in place of its kind's speed"`
	WidthM    *float64     `toml:"width_m" above:"0" max:"100" help:"in place of its kind's width"`
	HeightM   *float64     `toml:"height_m" above:"0" max:"100" help:"in place of its kind's height"`
}

// Defaults sets the values of keys left out.
func (b *Blocker) Defaults() { b.Kind = "person" }

// screen is the course of one Blocker through a run.
type screen struct {
	width, height float64
	path          Mobility
	walker        walker
	cause         string
	shadowing     bool
}

func newScreen(b *Blocker, cause string) *screen {
	// The sizes are those of TR 38.901 Table 7.6.4.2-5.
	s := &screen{width: 0.3, height: 1.7, cause: cause, path: Mobility{Model: "waypoints", SpeedMps: 3 / 3.6, Waypoints: b.Waypoints, Loop: b.Loop}}
	if b.Kind == "vehicle" {
		s.width, s.height, s.path.SpeedMps = 4.8, 1.4, 30/3.6
	}
	for target, set := range map[*float64]*float64{&s.width: b.WidthM, &s.height: b.HeightM, &s.path.SpeedMps: b.SpeedMps} {
		if set != nil {
			*target = *set
		}
	}
	return s
}

func (s *screen) start() {
	s.walker.start(&s.path, radio.Vec{X: s.path.Waypoints[0][0], Y: s.path.Waypoints[0][1]}, nil, nil)
	s.shadowing = false
}

// transmission returns the share of a ray's amplitude that passes the screen standing at `at`
// (TR 38.901 7.6.4.2). The direct ray runs between bs and user; any other is taken to come from afar.
func (s *screen) transmission(at, bs, user radio.Vec, ray *radio.Ray, wavelength float64) float64 {
	flat := math.Hypot(ray.Arrival.X, ray.Arrival.Y)
	if flat == 0 {
		return 1
	}
	// On the ground, the screen is `along` the ray from the user, and `aside` from it.
	dx, dy := at.X-user.X, at.Y-user.Y
	along, aside := (dx*ray.Arrival.X+dy*ray.Arrival.Y)/flat, (dy*ray.Arrival.X-dx*ray.Arrival.Y)/flat
	reach := math.Inf(1)
	if ray.Direct {
		reach = math.Hypot(bs.X-user.X, bs.Y-user.Y)
	}
	if along <= 0 || along >= reach {
		return 1
	}
	// edge returns F of an edge at an offset, in a view where the ray climbs by slope a metre. Its
	// sign is that of the edge's side of the ray, so that a difference gives the standard's signs.
	edge := func(offset, slope float64) float64 {
		secant := math.Sqrt(1 + slope*slope)
		excess := math.Sqrt(along*along + offset*offset)
		if ray.Direct {
			excess += math.Hypot(reach-along, offset-slope*reach) - reach*secant
		} else {
			excess -= (along + offset*slope) / secant
		}
		return math.Copysign(math.Atan(math.Pi/2*math.Sqrt(math.Pi*max(excess, 0)/wavelength))/math.Pi, offset-slope*along)
	}
	slope := ray.Arrival.Z / flat
	return 1 - (edge(aside+s.width/2, 0)-edge(aside-s.width/2, 0))*(edge(s.height-user.Z, slope)-edge(-user.Z, slope))
}
