package main

import (
	_ "github.com/sojourn-engine/sojourn/examples/emergency"
	_ "github.com/sojourn-engine/sojourn/examples/trip"
	"github.com/sojourn-engine/sojourn/internal/examples/kit"
	"github.com/sojourn-engine/sojourn/node"
)

// A demoAct runs one definition several times on one group of peers.
type demoAct struct {
	example    kit.Example
	file, plot string
	scenes     []demoScene
}

// A demoScene is one process, and how it has to end.
type demoScene struct {
	plot    string
	input   map[string]any
	answers []map[string]any // to its questions, in turn

	state    node.State
	standing []string // exactly these, sorted
	undone   []string // at least these: a branch that is stopped may not have begun
}

func demoScript() []demoAct {
	return []demoAct{{
		example: kit.NewExample("trip"), file: "trip.yaml",
		plot: "A trip books a flight and a room at the same time, each on its own peer, and then pays.",
		scenes: []demoScene{{
			plot:     "Three nights in Lisbon.",
			state:    node.Completed,
			standing: []string{"airline/book-flight", "hotel/book-room", "laptop/charge-card"},
		}, {
			plot:   "A hundred nights, which the card cannot cover. The process walks back to undo its work.",
			input:  map[string]any{"nights": 100},
			state:  node.Compensated,
			undone: []string{"airline/book-flight", "hotel/book-room"},
		}},
	}, {
		example: kit.NewExample("emergency"), file: "emergency.yaml",
		plot: "An emergency needs a room and a team, or else a transfer. The demo answers for the nurse.",
		scenes: []demoScene{{
			plot:     "A fracture. Three teams are asked at once, and only the most experienced is kept.",
			answers:  []map[string]any{{"name": "Patient 1", "condition": "fracture", "infectious": false}},
			state:    node.Completed,
			standing: []string{"desk/store-record", "surgery/reserve-room", "trauma/reserve-team"},
			undone:   []string{"surgery/reserve-team"},
		}, {
			plot: "A burn, which no team takes. The first hospital is full, so the nurse is asked again.",
			answers: []map[string]any{
				{"name": "Patient 2", "condition": "burn", "infectious": false},
				{"hospital": "Riverside"},
				{"hospital": "Hillcrest"},
			},
			state:    node.Completed,
			standing: []string{"desk/store-record", "desk/transfer-patient"},
		}},
	}}
}
