package channel

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"beamsim/radio"
	"beamsim/sim"
)

const ms = sim.Millisecond

// yard is free space around a base station at the origin, fenced 30 m out.
type yard struct{}

func (yard) Sample(at radio.Vec, out *radio.Mixture) {
	ray := radio.Ray{Gain: complex(1e-3/r3.Norm(at), 0), Departure: r3.Unit(at), Arrival: r3.Scale(-1, r3.Unit(at)), Direct: true}
	out.Rays, out.Sets = append(out.Rays[:0], ray), append(out.Sets[:0], radio.RaySet{To: 1, Weight: 1})
}

func (yard) Walkable(at radio.Vec) bool { return r3.Norm(at) < 30 }

func newSetup(d Dynamics) *Setup {
	return &Setup{Codebook: radio.NewULA(16, 180, 0.5, radio.Axis(0, 0)), TxPowerDBm: 30, CarrierHz: 28e9, UpdatePeriod: 5 * ms, Dynamics: d}
}

// player steps a channel through time.
type player struct {
	*Channel
	kernel sim.Kernel
	events []sim.Time
}

func play(d Dynamics, link radio.Link) *player {
	p := &player{Channel: New(newSetup(d))}
	p.OnEvent = func(Event) { p.events = append(p.events, p.kernel.Now()) }
	p.Start(&p.kernel, &link, Run{Seed: 1})
	return p
}

func (p *player) at(t sim.Time) *Channel {
	p.kernel.RunUntil(t)
	p.Seek(t)
	return p.Channel
}

// twoRays are orthogonal on a 16-element array: each has a beam (90 and 60) that the other misses.
var twoRays = radio.Link{Rays: []radio.Ray{
	{Gain: radio.Gain(-90, 0), Departure: radio.Direction(0, 90)},
	{Gain: radio.Gain(-96, 0), Departure: radio.Direction(30, 90)},
}}

func TestScriptedBlockageFollowsItsRamps(t *testing.T) {
	for name, c := range map[string]struct {
		ramp sim.Time
		ray  int
		want map[sim.Time][2]float64 // loss on each ray's beam
	}{
		"all":  {40 * ms, rayAll, map[sim.Time][2]float64{100 * ms: {0, 0}, 111 * ms: {5.5, 5.5}, 250 * ms: {20, 20}, 380 * ms: {10, 10}, 400 * ms: {0, 0}}},
		"one":  {40 * ms, rayStrongest, map[sim.Time][2]float64{111 * ms: {5.5, 0}, 250 * ms: {20, 0}}},
		"step": {0, 1, map[sim.Time][2]float64{100*ms - 1: {0, 0}, 100 * ms: {0, 20}, 400*ms - 1: {0, 20}, 400 * ms: {0, 0}}},
	} {
		for at, want := range c.want {
			p := play(Dynamics{Blockages: []Blockage{{At: new(100 * ms), Duration: 300 * ms, LossDB: 20, Ramp: &c.ramp, Ray: c.ray}}}, twoRays)
			clear90, clear60 := p.RSS(90), p.RSS(60)
			if got := [2]float64{clear90 - p.at(at).RSS(90), clear60 - p.RSS(60)}; math.Abs(got[0]-want[0])+math.Abs(got[1]-want[1]) > 1e-6 {
				t.Errorf("%s at %v: losses %v, want %v", name, at, got, want)
			}
			if p.at(sim.Second); len(p.events) != 2 || p.events[0] != 100*ms || p.events[1] != 400*ms {
				t.Errorf("%s: events at %v", name, p.events)
			}
		}
	}
}

// By Campbell's theorem the mean loss is rate x (duration - ramp) x depth.
func TestPoissonBlockagesHaveTheirRateAndMeanLoss(t *testing.T) {
	p := play(Dynamics{Blockages: []Blockage{{RatePerS: new(2.0), Duration: 300 * ms, LossDB: 10, Ray: rayAll}}}, twoRays)
	unblocked, loss := p.RSS(90), 0.0
	for i := range sim.Time(20_000) {
		loss += (unblocked - p.at(i*50*ms).RSS(90)) / 20_000
	}
	if math.Abs(float64(len(p.events))/2-2000) > 150 || math.Abs(loss-5.6) > 0.4 {
		t.Errorf("%d events and a mean loss of %g dB, want about 4000 and 5.6", len(p.events), loss)
	}
}

// TR 38.901 7.6.4.2, worked apart from this code for c = 3e8: a person on a 50 m link, 1 m high.
func TestKnifeEdges(t *testing.T) {
	person := newScreen(&Blocker{Kind: "person"}, "")
	ray := radio.Ray{Arrival: radio.Vec{X: 1}, Direct: true}
	loss := func(along, aside float64) float64 {
		return -20 * math.Log10(person.transmission(radio.Vec{X: along, Y: aside}, radio.Vec{X: 50, Z: 1}, radio.Vec{Z: 1}, &ray, 3e8/28e9))
	}
	for along, wants := range map[float64][5]float64{
		0.5: {14.67, 11.16, 5.09, 0.43, 0.03}, 1: {12.15, 9.08, 4.82, 0.59, 0.04}, 2: {9.66, 7.26, 4.43, 0.79, 0.06}, 5: {6.78, 5.31, 3.79, 1.06, 0.09},
	} {
		for i, aside := range []float64{0, 0.1, -0.15, 0.3, -1} {
			if got := loss(along, aside); math.Abs(got-wants[i]) > 0.006 {
				t.Errorf("%g m along, %g aside: %.3f dB, want %g", along, aside, got, wants[i])
			}
		}
	}
	if behind, beyond := loss(-1, 0), loss(51, 0); behind != 0 || beyond != 0 {
		t.Errorf("a screen off the path costs %g and %g dB", behind, beyond)
	}
	// An echo is the limit of a direct ray from very far.
	ray.Arrival = radio.Direction(0, 80)
	far := person.transmission(radio.Vec{X: 2}, r3.Add(radio.Vec{Z: 1}, r3.Scale(1e5, ray.Arrival)), radio.Vec{Z: 1}, &ray, 0.01)
	if ray.Direct = false; math.Abs(person.transmission(radio.Vec{X: 2}, radio.Vec{}, radio.Vec{Z: 1}, &ray, 0.01)-far) > 1e-4 {
		t.Error("an echo differs from a distant direct ray")
	}
}

// The same working gives 421 ms above 3 dB for a person who passes 1 m from the user at 3 km/h.
func TestAWalkingPersonShadowsTheLink(t *testing.T) {
	link := radio.Link{BSPosition: radio.Vec{Z: 1}, Position: radio.Vec{X: 50, Z: 1},
		Rays: []radio.Ray{{Gain: 1e-5, Departure: radio.Vec{X: 1}, Arrival: radio.Vec{X: -1}, Direct: true}}}
	p := play(Dynamics{Blockers: []Blocker{{Kind: "person", Waypoints: [][2]float64{{49, -1}, {49, 1}}}}}, link)
	if p.at(3 * sim.Second); len(p.events) != 2 || math.Abs((p.events[1]-p.events[0]).Milliseconds()-421) > 6 {
		t.Errorf("events at %v, want two, 421 ms apart", p.events)
	}
}

func TestWaypointsAreVisitedAtTheSpeed(t *testing.T) {
	for loop, want := range map[bool]radio.Vec{false: {X: 3, Y: 4, Z: 1}, true: {X: 3, Y: 3, Z: 1}} {
		var w walker
		w.start(&Mobility{Model: "waypoints", SpeedMps: 2, Loop: loop, Waypoints: [][2]float64{{0, 0}, {3, 0}, {3, 4}}}, radio.Vec{Z: 1}, nil, nil)
		if got := w.at(2 * sim.Second); r3.Norm(r3.Sub(got, radio.Vec{X: 3, Y: 1, Z: 1})) > 1e-9 {
			t.Errorf("at 2 s: %v", got)
		}
		if got := w.at(9 * sim.Second); r3.Norm(r3.Sub(got, want)) > 1e-9 {
			t.Errorf("loop %v, at 9 s: %v, want %v", loop, got, want)
		}
	}
}

func TestARandomWalkKeepsItsSpeedAndStaysInBounds(t *testing.T) {
	var w walker
	w.start(&Mobility{Model: "random-walk", SpeedMps: 10, TurnEvery: sim.Second}, radio.Vec{X: 25}, yard{}, sim.NewStream(1, "", 0, 0))
	last := w.at(0)
	for i := range sim.Time(2000) {
		here := w.at((i + 1) * 100 * ms)
		if !(yard{}).Walkable(here) || math.Abs(r3.Norm(r3.Sub(here, last))-1) > 1e-6 {
			t.Fatalf("stepped from %v to %v", last, here)
		}
		last = here
	}
}

// The reference traces the true position at every instant, and keeps every beam's sum.
func TestAMovingChannelFollowsTheGeometry(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		speed, start := rapid.Float64Range(0, 20).Draw(t, "speed"), radio.Vec{X: 15, Y: rapid.Float64Range(-10, 0).Draw(t, "y")}
		p := play(Dynamics{Mobility: Mobility{Model: "straight", SpeedMps: speed, HeadingDeg: 90}}, radio.Link{Position: start, Field: yard{}})
		var truth radio.Mixture
		want, sums, fixed := make([]float64, 180), make([]float64, 180), math.Inf(-1)
		for now := sim.Time(0); now < 200*ms; now += 7 * ms / 3 {
			yard{}.Sample(radio.Vec{X: 15, Y: start.Y + speed*now.Seconds()}, &truth)
			p.world.Codebook.RSS(truth.Rays, 30, want)
			best, dBm := p.at(now).Best()
			p.Tally()
			fixed = math.Inf(-1)
			for beam := range sums {
				sums[beam] += p.RSS(beam)
				if fixed = max(fixed, sums[beam]); p.RSS(beam) > dBm {
					t.Fatalf("beam %d beats the best, %d", beam, best)
				}
			}
			if math.Abs(dBm-want[best]) > 0.02 {
				t.Fatalf("at %v: %g dBm, want %g", now, dBm, want[best])
			}
		}
		if got := p.BestFixed(); math.Abs(got-fixed) > 1e-6 {
			t.Fatalf("best fixed beam sums to %g, want %g", got, fixed)
		}
	})
}
