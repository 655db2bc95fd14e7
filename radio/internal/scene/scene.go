// Package scene traces specular paths among upright boxes on a flat ground, by the image method.
//
// A Scene holds the geometry. Its Tracer for one base station holds that station's images, and
// finds the rays to any position.
package scene

import (
	"math"

	"beamsim/radio"
)

const (
	// MaxReflections is the most reflections on one path.
	MaxReflections = 3
	// MaxCoordinate bounds, in metres, the coordinates of buildings and base stations. It keeps
	// rounding errors far below the nudge that settles ties.
	MaxCoordinate = 10_000
	// Clearance is the distance in metres that an antenna keeps from buildings and the ground.
	Clearance = 0.001
	// MinRange is the distance in metres that a user keeps from a base station. Friis's gain
	// has no bound as the distance falls.
	MinRange = 0.1
)

// Building is an opaque box. Min is below Max on every axis.
type Building struct {
	radio.Box
	Material Material
}

// Scene is a set of buildings at one carrier frequency. It is safe for concurrent use.
type Scene struct {
	wavelength float64
	hasGround  bool
	solids     []box
	mirrors    []mirror
}

// New returns a scene whose ground is the plane z = 0, or which has none if ground is nil.
// Buildings may touch and overlap; where their faces coincide, the last one's material counts.
func New(carrierHz float64, ground *Material, buildings []Building) *Scene {
	s := &Scene{wavelength: radio.LightSpeed / carrierHz, hasGround: ground != nil}
	for _, b := range buildings {
		s.solids = append(s.solids, box{toPoint(b.Min), toPoint(b.Max)})
	}
	s.mirrors = findMirrors(ground, buildings)
	return s
}

// BuildingAt returns the index of a building that holds a position or is within Clearance of it.
func (s *Scene) BuildingAt(at radio.Vec) (index int, found bool) {
	around := box{
		point{at.X - Clearance, at.Y - Clearance, at.Z - Clearance},
		point{at.X + Clearance, at.Y + Clearance, at.Z + Clearance},
	}
	for i := range s.solids {
		if s.solids[i].overlaps(&around) {
			return i, true
		}
	}
	return 0, false
}

// Underground reports whether a position is below the ground or within Clearance of it.
func (s *Scene) Underground(at radio.Vec) bool { return s.hasGround && at.Z < Clearance }

// open reports whether a position is finite and in the open air.
func (s *Scene) open(at radio.Vec) bool {
	if !(math.Abs(at.X)+math.Abs(at.Y)+math.Abs(at.Z) < horizon) || s.Underground(at) {
		return false
	}
	_, indoors := s.BuildingAt(at)
	return !indoors
}

// blocked reports whether a building cuts the line through the given corners.
func (s *Scene) blocked(corners []point) bool {
	bounds := box{corners[0], corners[0]}
	for i := 1; i < len(corners); i++ {
		bounds.include(&corners[i])
	}
	for i := range s.solids {
		solid := &s.solids[i]
		if !solid.overlaps(&bounds) {
			continue
		}
		for leg := 1; leg < len(corners); leg++ {
			if solid.cuts(&corners[leg-1], &corners[leg]) {
				return true
			}
		}
	}
	return false
}
