package trip

import (
	"embed"

	"github.com/sojourn-engine/sojourn/internal/examples/kit"
)

//go:embed trip.yaml trip.xml peers
var files embed.FS

func init() { kit.AddExample("trip", example) }

// example returns the trip's files, and its services with full stocks.
func example() kit.Example {
	seats := map[string]int{"Lisbon": 40, "Oslo": 40, "Reykjavik": 40}
	rooms := map[string]int{"Lisbon": 20, "Oslo": 20}
	return kit.Example{Files: files, Home: "laptop", Services: map[string]kit.Service{
		"airline/book-flight": kit.Stock("seat", "city", seats, kit.Output{"price": 180}),
		"hotel/book-room":     kit.Stock("room", "city", rooms, kit.Output{"rate": 90}),
		"laptop/charge-card":  kit.Account(5000),
	}}
}
