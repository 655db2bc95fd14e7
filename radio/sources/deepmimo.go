package sources

import (
	"fmt"

	"beamsim/radio"
	"beamsim/radio/internal/deepmimo"
)

func init() {
	register("deepmimo", "ray-traced paths of a DeepMIMO v3 scenario", func() Source { return &deepMIMO{} })
	registerFormat("deepmimo", deepmimo.Recognise, deepmimo.Read)
}

type deepMIMO struct {
	Path string `toml:"path" required:"true" path:"true" help:"the scenario's folder, which holds params.mat"`
}

func (d *deepMIMO) Load() (*radio.Dataset, error) {
	data, err := deepmimo.Read(d.Path)
	if err != nil {
		return nil, fmt.Errorf("path: %w", err)
	}
	return data, nil
}
