package simulation_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sojourn-engine/sojourn/simulation"
)

// Test a process against the faults of a scenario, with fifty different timings.
func Example() {
	scenario, err := simulation.Load("../examples/trip/trip.sim.yaml")
	if err != nil {
		log.Fatal(err)
	}
	report, err := scenario.Run(context.Background(), simulation.Options{Seed: 1, Seeds: 50})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("outcomes:", report.Outcomes)
	fmt.Println("crashes:", report.Faults["crash"])
	fmt.Println("violations:", report.Violations)
	// Output:
	// outcomes: map[completed:50]
	// crashes: 50
	// violations: []
}
