package main

import (
	"io"
	"os"
	"os/signal"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/simulation"
)

func simCommand() *cobra.Command {
	var options simulation.Options
	cmd := withJSON(&cobra.Command{
		Use: "sim", Short: "Simulate", Args: arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt)
			defer stop()
			s := simulation.Random()
			result, err := s.Run(ctx, options)
			if result == nil {
				return err
			}
			_ = present(cmd, result, func(w io.Writer) {
				if result.Runs == 1 {
					_ = s.Trace(options.Seed).WriteText(w)
				} else {
					printTotals(w, result)
				}
				printVerdict(w, result)
			})
			if result.Failed > 0 {
				return exitError{status: exitFailed}
			}
			return err
		},
	})
	cmd.Flags().Bool("random", false, "")
	cmd.Flags().Uint64Var(&options.Seed, "seed", 1, "")
	cmd.Flags().IntVar(&options.Seeds, "seeds", 1, "")
	return cmd
}
