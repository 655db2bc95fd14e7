// Package deepmimo reads the ray-traced scenarios of the DeepMIMO data set.
//
// DeepMIMO has been published in several layouts. detect tells them apart, and each layout's
// reader is one file that adds itself to readers.
package deepmimo

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"beamsim/radio"
)

// readers holds the layouts that can be read. A reader is given a folder that has both parameters
// and path files of its generation.
var readers = map[generation]func(*folder) (*radio.Dataset, error){}

const fetchAgain = "download and unpack the whole scenario again"

// Read returns the links of the scenario in a folder. Base stations count from 1 and users from 0,
// and pairs without a path are left out. An error names the file, the cause and a remedy.
func Read(dir string) (*radio.Dataset, error) {
	f, err := openFolder(dir)
	if err != nil {
		return nil, err
	}
	gen, err := detect(f)
	if err != nil {
		return nil, err
	}
	read := readers[gen]
	if read == nil {
		var known []string
		for _, g := range slices.Sorted(maps.Keys(readers)) {
			known = append(known, string(g))
		}
		return nil, fmt.Errorf("%s: this is a DeepMIMO %s scenario, a layout that beamsim does not read; download it as %s",
			dir, gen, strings.Join(known, " or "))
	}
	data, err := read(f)
	if err != nil {
		return nil, err
	}
	if len(data.Links) == 0 {
		return nil, fmt.Errorf("%s: no user has a path to any base station; choose another scenario", dir)
	}
	return data, nil
}
