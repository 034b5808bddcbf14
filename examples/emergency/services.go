package emergency

import (
	"embed"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/examples/kit"
)

//go:embed emergency.yaml peers
var files embed.FS

func init() { kit.AddExample("emergency", example) }

// example returns the emergency's files and services. No isolation room is
// free, no team treats burns, and Riverside is full.
func example() kit.Example {
	return kit.Example{Files: files, Home: "desk", Services: map[string]kit.Service{
		"desk/store-record":       kit.Register("case"),
		"desk/transfer-patient":   kit.Stock("bed", "hospital", map[string]int{"Hillcrest": 20}, nil),
		"surgery/reserve-room":    kit.Stock("room", "type", map[string]int{"theatre": 20}, nil),
		"surgery/reserve-team":    team("surgery", map[string]int{"fracture": 6, "heart": 4}),
		"trauma/reserve-team":     team("trauma", map[string]int{"fracture": 14}),
		"cardiology/reserve-team": team("cardiology", map[string]int{"heart": 18}),
	}}
}

// team takes the cases whose condition it has years of experience with.
func team(name string, years map[string]int) kit.Service {
	const maxCases = 20
	cases := 0
	return kit.Service{
		Do: func(in kit.Input) (kit.Output, error) {
			condition := in.Text("condition")
			if years[condition] == 0 || cases == maxCases {
				return nil, fmt.Errorf("%s cannot take a %s case", name, condition)
			}
			cases++
			return kit.Output{"name": name, "experience": years[condition]}, nil
		},
		Undo: func(kit.Input) { cases-- },
	}
}
