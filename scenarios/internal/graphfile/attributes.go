package graphfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// attribute takes note of a node's label or coordinate, and ignores anything else.
func (f *file) attribute(k int, name, value string) {
	name = strings.ToLower(name)
	value = strings.TrimSpace(value)
	axis := slices.Index([]string{"x", "y", "longitude", "latitude", "lon", "lat"}, name)
	if name == "label" && value != "" {
		f.labels[k] = f.name(value)
		return
	}
	x, err := strconv.ParseFloat(value, 64)
	if axis < 0 || err != nil || !(math.Abs(x) < table.Largest) {
		return
	}
	// Once a file has given a longitude or a latitude, its x and y are ignored.
	geographic := axis >= 2
	if f.geographic && !geographic {
		return
	}
	position, ok := f.positions[k]
	if !ok {
		position = [2]float64{math.NaN(), math.NaN()}
	}
	position[axis%2] = x
	f.positions[k] = position
	f.geographic = geographic
}

// labelNames returns the labels, and whether they are all present and distinct.
func (f *file) labelNames() ([]string, bool) {
	names, distinct := make([]string, f.Len()), map[string]bool{}
	for k, label := range f.labels {
		names[k] = label
		distinct[label] = true
	}
	return names, len(distinct) == f.Len()
}

// places returns each node's position, with NaNs where it has none. It scales longitudes
// by the cosine of the mean latitude, so that a map keeps its shape.
func (f *file) places() [][2]float64 {
	if len(f.positions) == 0 {
		return nil
	}
	places, latitude := slices.Repeat([][2]float64{{math.NaN(), math.NaN()}}, f.Len()), 0.0
	for k := range places {
		if p, ok := f.positions[k]; ok && !math.IsNaN(p[0]+p[1]) {
			places[k] = p
			latitude += p[1] / float64(len(f.positions))
		}
	}
	for k := range places {
		if f.geographic {
			places[k][0] *= math.Cos(latitude * math.Pi / 180)
		}
	}
	return places
}

func isWeight(attribute string) bool {
	return strings.EqualFold(attribute, "weight") || strings.EqualFold(attribute, "value")
}
