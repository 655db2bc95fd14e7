package scene

import (
	"fmt"
	"math"
	"strings"
)

// Material is a thick, smooth surface at one frequency.
type Material struct {
	eta complex128 // relative permittivity; the imaginary part is negative
}

const (
	vacuumPermittivity = 8.854187817e-12 // F/m
	lowestGHz          = 1               // no fit is used below this
)

// fits is ITU-R P.2040 Table 3: the real permittivity is a, the conductivity c f^d S/m with f in GHz.
var fits = []struct {
	name       string
	a, c, d    float64
	highestGHz float64
}{
	{"concrete", 5.24, 0.0462, 0.7822, 100},
	{"concrete-38901", 5.31, 0.0326, 0.8095, 100}, // TR 38.901 Table 7.6.8-1
	{"glass", 6.31, 0.0036, 1.3394, 100},
	{"brick", 3.91, 0.0238, 0.16, 40},
	{"plasterboard", 2.73, 0.0085, 0.9395, 100},
	{"wood", 1.99, 0.0047, 1.0718, 100},
	{"metal", 1, 1e7, 0, 100},
}

// MaterialNames returns the names that NewMaterial knows.
func MaterialNames() []string {
	names := make([]string, len(fits))
	for i, fit := range fits {
		names[i] = fit.name
	}
	return names
}

// NewMaterial returns a material at a carrier frequency, which must be within its fit's range.
func NewMaterial(name string, carrierHz float64) (Material, error) {
	ghz := carrierHz / 1e9
	for _, fit := range fits {
		if fit.name != name {
			continue
		}
		if !(ghz >= lowestGHz && ghz <= fit.highestGHz) {
			return Material{}, fmt.Errorf("%s is modelled from %d to %g GHz, not at %g GHz", name, lowestGHz, fit.highestGHz, ghz)
		}
		conductivity := fit.c * math.Pow(ghz, fit.d)
		return Material{complex(fit.a, -conductivity/(2*math.Pi*carrierHz*vacuumPermittivity))}, nil
	}
	return Material{}, fmt.Errorf("%q is not one of %s", name, strings.Join(MaterialNames(), ", "))
}

// fresnel returns the reflection coefficients of the field perpendicular and parallel to the plane
// of incidence (TR 38.901 7.6.8). With t the angle from the normal and q = sqrt(eta - sin^2 t):
//
//	perpendicular = (cos t - q) / (cos t + q)
//	parallel      = (eta cos t - q) / (eta cos t + q)
func (m *Material) fresnel(cos float64) (perpendicular, parallel complex128) {
	// The root and the quotients are written out: re is never negative and nothing can overflow,
	// so the library's slow guards are not needed.
	re, im := real(m.eta)-1+cos*cos, imag(m.eta)
	root := math.Sqrt((math.Sqrt(re*re+im*im) + re) / 2)
	q := complex(root, im/(2*root))
	c, etaC := complex(cos, 0), scale(cos, m.eta)
	return divide(c-q, c+q), divide(etaC-q, etaC+q)
}

func scale(f float64, c complex128) complex128 { return complex(f*real(c), f*imag(c)) }

func divide(a, b complex128) complex128 {
	return scale(1/(real(b)*real(b)+imag(b)*imag(b)), a*complex(real(b), -imag(b)))
}
