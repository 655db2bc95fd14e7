package scene

import "beamsim/radio"

// Street returns the built-in street canyon. It runs along y from -100 to 100 m between walls at
// x = -10 and 10 m, and a cross street runs between y = 12 and 28 m. It has no brick, so that it
// serves up to 100 GHz.
func Street(carrierHz float64) ([]Building, error) {
	const west, east, depth = -30, 10, 20
	plots := []struct {
		x, fromY, toY, height float64
		material              string
	}{
		{west, -100, -45, 18, "concrete"},
		{west, -45, 12, 24, "concrete"},
		{west, 28, 65, 32, "glass"},
		{west, 65, 100, 12, "wood"},
		{east, -100, -55, 10, "metal"},
		{east, -55, 12, 36, "glass"},
		{east, 28, 70, 21, "concrete"},
		{east, 70, 100, 15, "concrete"},
	}
	buildings := make([]Building, len(plots))
	for i, p := range plots {
		material, err := NewMaterial(p.material, carrierHz)
		if err != nil {
			return nil, err
		}
		buildings[i] = Building{
			radio.Box{Min: radio.Vec{X: p.x, Y: p.fromY}, Max: radio.Vec{X: p.x + depth, Y: p.toY, Z: p.height}},
			material,
		}
	}
	return buildings, nil
}
