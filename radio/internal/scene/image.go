package scene

import "math"

// image is the base station as seen in a sequence of mirrors. Its beam is the pyramid from the
// image through a rectangle on the last mirror. The beam holds every point that the sequence can
// reach, and some that it cannot: it spans the gaps between faces and ignores shadows.
type image struct {
	at point
	// The beam is the points at + s*d with s > 1 and d in window.
	window   box
	perDepth float64 // 1 / window's coordinate on the mirror's axis
	mirror   *mirror
	parent   int32 // index of the image one reflection earlier; -1 for the base station itself
	order    int32 // the number of reflections
}

// lights reports whether p is in the image's beam.
func (im *image) lights(p *point) bool {
	axis := im.mirror.axis
	s := (p[axis] - im.at[axis]) * im.perDepth
	if s <= 1 {
		return false
	}
	u, v := across(axis)
	du, dv := p[u]-im.at[u], p[v]-im.at[v]
	return du >= s*im.window.lo[u] && du <= s*im.window.hi[u] && dv >= s*im.window.lo[v] && dv <= s*im.window.hi[v]
}

// clip returns bounds on the part of a face that is in the image's beam, if any is.
func (im *image) clip(face *box) (lit box, ok bool) {
	// On each axis the beam's section at s must meet the face: s*window.lo <= hi and
	// s*window.hi >= lo. Each condition limits s from one side.
	near, far := 1.0, math.Inf(1)
	atMost := func(slope, limit float64) {
		switch {
		case slope > 0:
			far = min(far, limit/slope)
		case slope < 0:
			near = max(near, limit/slope)
		case limit < 0:
			far = 0
		}
	}
	for axis, origin := range im.at {
		atMost(im.window.lo[axis], face.hi[axis]-origin)
		atMost(-im.window.hi[axis], origin-face.lo[axis])
		if near > far || far == 1 {
			return box{}, false
		}
	}
	for axis, origin := range im.at {
		lo, hi := im.window.lo[axis], im.window.hi[axis]
		lit.lo[axis] = max(face.lo[axis], origin+min(near*lo, far*lo))
		lit.hi[axis] = min(face.hi[axis], origin+max(near*hi, far*hi))
	}
	return lit, true
}

// reflect returns the image of im in a mirror, unless its beam misses the mirror's front. The
// caller sets the result's parent.
func (im *image) reflect(m *mirror) (child image, ok bool) {
	if !m.faces(&im.at) {
		return image{}, false
	}
	var window box
	for i := range m.patches {
		lit, hit := m.patches[i].box, true
		if im.order > 0 { // the base station itself shines everywhere
			lit, hit = im.clip(&m.patches[i].box)
		}
		if !hit {
			continue
		}
		if !ok {
			window, ok = lit, true
		}
		window.include(&lit.lo)
		window.include(&lit.hi)
	}
	if !ok {
		return image{}, false
	}
	child = image{at: im.at, mirror: m, order: im.order + 1}
	child.at[m.axis] = 2*m.at - im.at[m.axis]
	window.lo[m.axis], window.hi[m.axis] = m.at, m.at
	for axis, origin := range child.at {
		child.window.lo[axis], child.window.hi[axis] = window.lo[axis]-origin, window.hi[axis]-origin
	}
	child.perDepth = 1 / child.window.lo[m.axis]
	return child, true
}

// imageTree returns the base station, then its images by rising order. It gives up, with ok
// false, as soon as they number more than limit.
func (s *Scene) imageTree(station point, reflections, limit int) (images []image, ok bool) {
	images = []image{{at: station, parent: -1}}
	for i := 0; i < len(images) && int(images[i].order) < reflections && len(images) <= limit; i++ {
		for m := range s.mirrors {
			if child, lit := images[i].reflect(&s.mirrors[m]); lit {
				child.parent = int32(i)
				images = append(images, child)
			}
		}
	}
	return images, len(images) <= limit
}
