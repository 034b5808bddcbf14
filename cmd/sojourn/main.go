// Sojourn runs multi-step processes across devices with no server.
//
// Run "sojourn help" for its commands.
package main

import (
	"cmp"
	"context"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

func main() {
	heedMemoryLimit()
	os.Exit(run(os.Args[1:]))
}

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
	home, _ := defaultHome() // a command that needs one says why there is none
	root.PersistentFlags().String("home", "", "the `FOLDER` with the peer's peer.yaml, key and store (default $SOJOURN_HOME, else "+cmp.Or(home, "none")+")")
	addGroup(root, "This device's peer", demoCommand(), peerCommand(), idCommand(), uiCommand(), reloadCommand(), contextCommand(), doctorCommand(), backupCommand(), benchCommand())
	addGroup(root, "Other devices", inviteCommand(), joinCommand(), peersCommand(), removeCommand(), drainCommand())
	addGroup(root, "Definitions, with no peer running", checkCommand(), convertCommand(), simCommand(), verifyCommand())
	addGroup(root, "Processes", submitCommand(), statusCommand(), signalCommand(), cancelCommand(), undoCommand(), resolveCommand())
	addGroup(root, "People", tasksCommand(), answerCommand(), loginCommand(), logoutCommand())
	addGroup(root, "Outside services", transactionsCommand(), instancesCommand(), recordsCommand())
	root.AddCommand(versionCommand())
	addCompletion(root)
	refuseUnknownTopics(root)
	return root
}

// refuseUnknownTopics makes help for no command bad usage. Cobra would exit 0.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"}) // it was just added
	help.Args = func(_ *cobra.Command, args []string) error {
		_, _, err := root.Find(args)
		return err
	}
}

// mistakenFor has the words that other tools use for a command.
var mistakenFor = map[string][]string{
	"peer": {"start", "serve", "init", "daemon"}, "submit": {"run", "start"}, "status": {"list", "ls", "ps"}, "invite": {"pair"}, "check": {"validate", "lint"},
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
	for _, cmd := range commands {
		cmd.GroupID, cmd.SuggestFor = title, mistakenFor[cmd.Name()]
	}
	root.AddCommand(commands...)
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
	return defaultHome()
}

func defaultHome() (string, error) {
	config, err := os.UserConfigDir()
	if err != nil {
		return "", usagef("give --home or set SOJOURN_HOME: %v", err)
	}
	return filepath.Join(config, "sojourn"), nil
}
