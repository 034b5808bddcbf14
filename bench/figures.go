package main

import (
	"maps"
	"math"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
)

// A figure is one quantity, with a sample from each round.
type figure struct {
	Median  float64   `json:"median"`
	Unit    string    `json:"unit,omitempty"`
	Samples []float64 `json:"samples"`
	trial   string
}

type figures map[string]figure

func (f figures) add(trial, name, unit string, value float64) {
	samples := append(f[name].Samples, value)
	f[name] = figure{workload.Median(samples), unit, samples, trial}
}

func (f figures) dropBy(trial string) {
	maps.DeleteFunc(f, func(_ string, one figure) bool { return one.trial == trial })
}

// get returns a median, or NaN, which spreads to whatever is worked out from it.
func (f figures) get(name string) float64 {
	if one, found := f[name]; found {
		return one.Median
	}
	return math.NaN()
}

// show returns a median with its unit, or nothing.
func (f figures) show(name string) string { return quantity(f.get(name), f[name].Unit) }

func quantity(value float64, unit string) string {
	switch {
	case math.IsNaN(value):
		return ""
	case unit == "" || strings.ContainsAny(unit[:1], "/%") || unit == times:
		return number(value) + unit
	}
	return number(value) + " " + unit
}

// number keeps three digits, or all those before the point.
func number(value float64) string {
	if math.Abs(value) < 100 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 3, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	text := strconv.FormatFloat(value, 'f', 0, 64)
	for at := len(text) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}
