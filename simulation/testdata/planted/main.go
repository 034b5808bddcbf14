// Planted plays random seeds until one breaks a rule, and prints that seed. The
// tests build it over an engine with bugs in it.
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/simulation"
	"github.com/sojourn-engine/sojourn/simulation/internal/generate"
)

func main() {
	rules := flag.String("rules", "", "the rules to look for (default any)")
	invariant := flag.String("invariant", "", "the invariant to look for, such as \"agent 1\"")
	with := flag.String("with", "", "play only the seeds whose definition has this word")
	seeds := flag.Uint64("seeds", 0, "how many seeds to try")
	from := flag.Uint64("from", 0, "the one of them to begin with")
	shrink := flag.Bool("shrink", false, "print the shrunk scenario instead")
	partners := flag.Bool("partners", false, "play transactions of outside services")
	known := flag.String("known", "", "the seeds that fail without a planted bug")
	flag.Parse()
	run := simulation.Random().Run
	if *partners {
		run = simulation.RunPartners
	}
	ctx := context.Background()
	for i := range *seeds {
		seed := (*from + i) % *seeds
		if *with != "" && !bytes.Contains(generate.Setup(seed).Processes[0].Graph.Encoded, []byte(*with)) {
			continue
		}
		if slices.Contains(strings.Fields(*known), fmt.Sprint(seed)) {
			continue
		}
		report, err := run(ctx, simulation.Options{Seed: seed})
		if err != nil {
			log.Fatal(err)
		}
		for _, v := range report.Violations {
			if *rules != "" && !slices.Contains(strings.Fields(*rules), v.Rule) {
				continue
			}
			if *invariant != "" && !strings.Contains(v.Detail, "invariant broken: "+*invariant+":") {
				continue
			}
			if !*shrink {
				fmt.Printf("seed %d, %s: %.200s", seed, v.Rule, v.Detail)
				return
			}
			text, err := simulation.Random().Shrink(ctx, seed)
			if err != nil {
				log.Fatal(err)
			}
			os.Stdout.Write(text)
			return
		}
	}
}
