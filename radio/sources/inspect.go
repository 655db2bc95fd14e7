package sources

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/BurntSushi/toml"

	"beamsim/radio"
)

// dataFormat is a source whose data Inspect can tell from a path alone.
type dataFormat struct {
	source    string
	recognise func(path string) bool
	read      func(path string) (*radio.Dataset, error)
}

var dataFormats []dataFormat

// registerFormat is called from init by each source that has a path key. recognise should be
// quick, and should accept damaged data too, so that read can say what is wrong with it.
func registerFormat(source string, recognise func(path string) bool, read func(path string) (*radio.Dataset, error)) {
	dataFormats = append(dataFormats, dataFormat{source, recognise, read})
}

// Inspection describes a data file or folder.
type Inspection struct {
	Path         string         `json:"path"`   // absolute
	Source       string         `json:"source"` // the value for channel.source
	Format       string         `json:"format"`
	CarrierHz    *float64       `json:"carrier_hz"` // nil if the data does not say
	BaseStations int            `json:"base_stations"`
	Users        int            `json:"users"` // like base stations, only those with a link
	Links        int            `json:"links"`
	LinksPerBS   []StationLinks `json:"links_per_bs"`
	PathsPerLink *Extent        `json:"paths_per_link"` // nil if the data has no paths
	PathGainDB   *Extent        `json:"path_gain_db"`   // nil likewise
	Notices      []string       `json:"notices,omitempty"`
}

// StationLinks is the number of links of one base station.
type StationLinks struct {
	BS    int `json:"bs"`
	Links int `json:"links"`
}

// Extent is the least and the greatest of some values.
type Extent struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// with returns the extent widened to a value. A nil Extent holds no values yet.
func (e *Extent) with(value float64) *Extent {
	if e == nil {
		return &Extent{value, value}
	}
	e.Min, e.Max = min(e.Min, value), max(e.Max, value)
	return e
}

// Inspect works out the format of the data at a path, reads all of it and describes it.
func Inspect(path string) (*Inspection, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: no such file or folder; check the name", path)
	} else if err != nil {
		return nil, fmt.Errorf("%w; check the name and the permissions", err)
	}
	format := recogniseFormat(path)
	if format == nil {
		return nil, unrecognised(path)
	}
	data, err := format.read(path)
	if err != nil {
		return nil, err
	}
	abs, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	in := &Inspection{Path: abs, Source: format.source, Format: data.Format, Notices: data.Notices}
	if data.CarrierHz > 0 {
		in.CarrierHz = new(data.CarrierHz)
	}
	in.count(data.Links)
	return in, nil
}

func recogniseFormat(path string) *dataFormat {
	for i := range dataFormats {
		if dataFormats[i].recognise(path) {
			return &dataFormats[i]
		}
	}
	return nil
}

// unrecognised looks one level down, because archives often unpack into a folder of their own.
func unrecognised(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		entries, err := os.ReadDir(path)
		if err != nil {
			return fmt.Errorf("%w; check the permissions", err)
		}
		for _, e := range entries {
			if below := filepath.Join(path, e.Name()); recogniseFormat(below) != nil {
				return fmt.Errorf("%s: the data is one level further down; give a path such as %s", path, below)
			}
		}
	}
	var known []string
	for _, f := range dataFormats {
		known = append(known, f.source)
	}
	return fmt.Errorf("%s: not data in a format that beamsim recognises (%s); give the data set's own folder, unpacked if it is an archive",
		path, strings.Join(known, ", "))
}

func (in *Inspection) count(links []radio.Link) {
	users := map[int]bool{}
	for i, link := range links {
		users[link.User] = true
		if i == 0 || link.BS != links[i-1].BS {
			in.LinksPerBS = append(in.LinksPerBS, StationLinks{BS: link.BS})
		}
		in.LinksPerBS[len(in.LinksPerBS)-1].Links++
		if len(link.Rays) > 0 {
			in.PathsPerLink = in.PathsPerLink.with(float64(len(link.Rays)))
		}
		for _, ray := range link.Rays {
			if gain := ray.GainDB(); !math.IsInf(gain, 0) { // JSON cannot hold the level of a zero gain
				in.PathGainDB = in.PathGainDB.with(gain)
			}
		}
	}
	in.BaseStations, in.Users, in.Links = len(in.LinksPerBS), len(users), len(links)
}

// WriteText writes the inspection for a person to read. It ends with a [channel] table that can
// be pasted into a scenario in any folder.
func (in *Inspection) WriteText(w io.Writer) error {
	var b strings.Builder
	row := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-16s%s\n", label, fmt.Sprintf(format, args...))
	}
	row("format", "%s", in.Format)
	if in.CarrierHz != nil {
		row("carrier", "%.6g GHz", *in.CarrierHz/1e9)
	} else {
		row("carrier", "not stated")
	}
	row("base stations", "%d", in.BaseStations)
	row("users", "%d with a link", in.Users)
	row("links", "%d", in.Links)
	for _, s := range in.LinksPerBS {
		row(fmt.Sprintf("  from BS %d", s.BS), "%d", s.Links)
	}
	if e := in.PathsPerLink; e != nil {
		row("paths per link", "%.0f to %.0f", e.Min, e.Max)
	}
	if e := in.PathGainDB; e != nil {
		row("path gain", "%.2f to %.2f dB", e.Min, e.Max)
	}
	for _, notice := range in.Notices {
		row("note", "%s", notice)
	}
	b.WriteString("\n# To use this data, put in a scenario:\n[channel]\n")
	keys := struct {
		Source string `toml:"source"`
		Path   string `toml:"path"`
	}{in.Source, in.Path}
	if err := toml.NewEncoder(&b).Encode(keys); err != nil {
		return err
	}
	_, err := io.WriteString(w, b.String())
	return err
}
