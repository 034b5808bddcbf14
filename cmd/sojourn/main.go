// Sojourn runs multi-step processes across devices with no server.
//
// Run "sojourn help" for its commands.
package main

import (
	"context"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	root := rootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(context.Background())
	return report(cmd, err)
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "sojourn",
		Short:         "Run multi-step processes across devices with no server",
		Version:       release(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().String("home", "", "the peer's folder (default $SOJOURN_HOME, else sojourn in your config folder)")
	root.AddCommand(
		demoCommand(),
		idCommand(),
		peerCommand(),
		uiCommand(),
		reloadCommand(),
		peersCommand(),
		inviteCommand(),
		joinCommand(),
		removeCommand(),
		drainCommand(),
		contextCommand(),
		checkCommand(),
		convertCommand(),
		simCommand(),
		verifyCommand(),
		benchCommand(),
		doctorCommand(),
		submitCommand(),
		statusCommand(),
		cancelCommand(),
		resolveCommand(),
		undoCommand(),
		signalCommand(),
		instancesCommand(),
		recordsCommand(),
		tasksCommand(),
		answerCommand(),
		transactionsCommand(),
		loginCommand(),
		logoutCommand(),
		versionCommand(),
	)
	addCompletion(root)
	return root
}

func homeOf(cmd *cobra.Command) (string, error) {
	if flag := cmd.Flag("home"); flag.Changed {
		// An unset shell variable must not quietly mean another peer.
		if flag.Value.String() == "" {
			return "", usagef("--home names no folder")
		}
		return flag.Value.String(), nil
	}
	if home := os.Getenv("SOJOURN_HOME"); home != "" {
		return home, nil
	}
	config, err := os.UserConfigDir()
	if err != nil {
		return "", usagef("give --home or set SOJOURN_HOME: %v", err)
	}
	return filepath.Join(config, "sojourn"), nil
}
