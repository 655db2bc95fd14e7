package scene

import "slices"

// horizon stands in for infinity, in metres, so that the ground is a rectangle like any other.
const horizon = 1e9

// plane is one side of a plane normal to an axis.
type plane struct {
	axis int
	at   float64
	side float64 // +1 or -1: the direction along the axis that it faces
}

// faces reports whether p is in front of the plane.
func (pl *plane) faces(p *point) bool { return (p[pl.axis]-pl.at)*pl.side > 0 }

// mirror is all the faces in one plane. They share one image, so a ray that meets two abutting
// or overlapping faces is found once.
type mirror struct {
	plane
	patches []patch
}

type patch struct {
	box
	material Material
}

// materialAt returns the material at a point of the plane, or nil if there is no face there.
func (m *mirror) materialAt(p *point) *Material {
	u, v := across(m.axis)
	for i := range m.patches {
		f := &m.patches[i]
		if p[u] >= f.lo[u] && p[u] <= f.hi[u] && p[v] >= f.lo[v] && p[v] <= f.hi[v] {
			return &f.material
		}
	}
	return nil
}

func findMirrors(ground *Material, buildings []Building) []mirror {
	var mirrors []mirror
	index := map[plane]int{}
	add := func(pl plane, face box, material Material) {
		i, ok := index[pl]
		if !ok {
			i, index[pl] = len(mirrors), len(mirrors)
			mirrors = append(mirrors, mirror{plane: pl})
		}
		face.lo[pl.axis], face.hi[pl.axis] = pl.at, pl.at
		mirrors[i].patches = append(mirrors[i].patches, patch{face, material})
	}
	if ground != nil {
		add(plane{z, 0, +1}, box{point{-horizon, -horizon}, point{horizon, horizon}}, *ground)
	}
	// Backwards, because materialAt takes the first match.
	for _, b := range slices.Backward(buildings) {
		solid := box{toPoint(b.Min), toPoint(b.Max)}
		for axis := range 3 {
			for _, pl := range []plane{{axis, solid.lo[axis], -1}, {axis, solid.hi[axis], +1}} {
				if buried := ground != nil && axis == z && pl.at <= 0; !buried {
					add(pl, solid, b.Material)
				}
			}
		}
	}
	return mirrors
}
