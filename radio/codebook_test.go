package radio

import (
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"
)

// The reference is the paper's signal model, term by term, with the array turned about z.
func TestULAMatchesTheSignalModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		elements, beams := rapid.IntRange(1, 300).Draw(t, "elements"), rapid.IntRange(1, 20).Draw(t, "beams")
		spacing, facing := rapid.Float64Range(0.1, 2).Draw(t, "spacing"), rapid.Float64Range(-180, 180).Draw(t, "facing")
		var rays []Ray
		want := make([]complex128, beams)
		for range rapid.IntRange(0, 4).Draw(t, "rays") {
			azimuth, zenith := rapid.Float64Range(-180, 180).Draw(t, "azimuth"), rapid.Float64Range(0, 180).Draw(t, "zenith")
			ray := Ray{Gain: Gain(rapid.Float64Range(-20, 0).Draw(t, "gain"), rapid.Float64Range(0, 360).Draw(t, "phase")), Departure: Direction(azimuth, zenith)}
			rays = append(rays, ray)
			u := math.Sin(radians(zenith)) * math.Sin(radians(azimuth-facing))
			for a := range want {
				for n := range elements {
					phase := 2 * math.Pi * spacing * float64(n) * (u - math.Cos(math.Pi*float64(a)/float64(beams)))
					want[a] += ray.Gain * cmplx.Rect(1/math.Sqrt(float64(elements)), phase)
				}
			}
		}
		got := make([]float64, beams)
		NewULA(elements, beams, spacing, Axis(facing, 0)).Power(rays, got)
		for a := range want {
			if math.Abs(math.Sqrt(got[a])-cmplx.Abs(want[a])) > 1e-8 {
				t.Fatalf("beam %d: amplitude %g, want %g", a, math.Sqrt(got[a]), cmplx.Abs(want[a]))
			}
		}
	})
}

func TestResponseIsThePowerOfOneRay(t *testing.T) {
	measured, err := NewMeasured([]float64{20, 90, 160}, [][]float64{{0, -10, -20}, {-20, 3, -20}}, Axis(0, 0))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []*Codebook{NewULA(16, 2, 0.5, Axis(0, 0)), NewULA(5, 2, 1, Axis(0, 0)), measured} {
		for _, angle := range []float64{0, 33, 90, 180} {
			var response, power [2]float64
			c.Response(angle, response[:])
			c.Power([]Ray{{Gain: 1, Departure: Direction(90-angle, 90)}}, power[:])
			for beam, r := range response {
				if math.Abs(r*r-power[beam]) > 1e-9 {
					t.Errorf("%g degrees, beam %d: response squared %g, power %g", angle, beam, r*r, power[beam])
				}
			}
		}
	}
}

func TestRSSOfAnAlignedBeamAndOfNoRays(t *testing.T) {
	c, rss := NewULA(16, 180, 0.5, Axis(0, 0)), make([]float64, 180)
	c.RSS([]Ray{{Gain: Gain(-90, 0), Departure: Direction(20, 90)}}, 30, rss)
	if want := 30 - 90 + 10*math.Log10(16); math.Abs(rss[70]-want) > 1e-9 {
		t.Errorf("got %g dBm, want %g", rss[70], want)
	}
	if c.RSS(nil, 30, rss); rss[0] != -270 {
		t.Errorf("no rays give %g dBm, want the floor", rss[0])
	}
}
