package sources

import (
	"math"

	"beamsim/radio"
)

func init() {
	register("rays", "rays typed in the scenario", func() Source { return &raysSource{CarrierGHz: 28} })
}

type raysSource struct {
	CarrierGHz float64    `toml:"carrier_ghz" min:"0.1" max:"1000" help:"the carrier frequency"`
	Rays       []typedRay `toml:"ray" required:"true" help:"the rays of one link"`
}

type typedRay struct {
	AzimuthDeg float64 `toml:"azimuth_deg" required:"true" min:"-360" max:"360" help:"of departure, from +x towards +y; 0 is the default array's broadside"`
	ZenithDeg  float64 `toml:"zenith_deg" min:"0" max:"180" help:"of departure; 90 is the horizon"`
	GainDB     float64 `toml:"gain_db" required:"true" min:"-300" max:"0" help:"power gain between isotropic antennas: minus the path loss"`
	PhaseDeg   float64 `toml:"phase_deg" min:"-360" max:"360" help:"phase at the array's first element"`
}

func (r *typedRay) Defaults() { r.ZenithDeg = 90 }

func (s *raysSource) Load() (*radio.Dataset, error) {
	link := radio.Link{BS: 1, BSPosition: radio.Nowhere(), Position: radio.Nowhere()}
	for _, r := range s.Rays {
		link.Rays = append(link.Rays, radio.Ray{Gain: radio.Gain(r.GainDB, r.PhaseDeg), Departure: radio.Direction(r.AzimuthDeg, r.ZenithDeg)})
	}
	return &radio.Dataset{Format: "rays", CarrierHz: math.Round(s.CarrierGHz * 1e9), Links: []radio.Link{link}}, nil
}
