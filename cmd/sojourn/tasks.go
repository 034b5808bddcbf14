package main

import (
	"io"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

func tasksCommand() *cobra.Command {
	var user string
	cmd := withJSON(&cobra.Command{
		Use:   "tasks",
		Short: "List the questions and notices that wait at this peer",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			tasks, err := fetchTasks(cmd, user)
			if err != nil {
				return err
			}
			return present(cmd, tasks, func(w io.Writer) {
				if len(tasks) == 0 {
					printLine(cmd.ErrOrStderr(), "no tasks")
				}
				for _, task := range tasks {
					printTask(w, task)
					for _, field := range task.Fields {
						printLine(w, "  --set %s=<%s>", field.Name, expectation(field))
					}
				}
			})
		},
	})
	cmd.Flags().StringVar(&user, "user", "", "only this user's")
	return cmd
}

func fetchTasks(cmd *cobra.Command, user string) ([]node.Task, error) {
	client, err := connect(cmd)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	return localapi.All[node.Task](cmd.Context(), client, "/tasks?limit=500&user="+url.QueryEscape(user))
}

func printTask(w io.Writer, task node.Task) {
	printLine(w, "%s  %s for %s: %s", task.ID, task.Kind, task.User, task.Title)
	printLine(w, "  step %s of %s %s", task.Step, task.Name, task.Process)
	if task.Show != nil {
		printLine(w, "  %s", spell(task.Show))
	}
	switch {
	case task.CanGiveUp:
		printLine(w, "  asked again because %s; --give-up lets that failure stand", task.Reason)
	case task.Reason != "":
		printLine(w, "  %s", task.Reason)
	}
}

// expectation says what a field takes.
func expectation(field node.Field) string {
	var options []string
	for _, option := range field.Options {
		options = append(options, spell(option))
	}
	switch {
	case len(options) > 0:
		return strings.Join(options, " | ")
	case field.Type == "bool":
		return "yes | no"
	case field.Type == "date":
		return "YYYY-MM-DD"
	}
	return field.Type
}

// spell returns a value as a person would type it.
func spell(value any) string {
	if text, isText := value.(string); isText {
		return text
	}
	text, _ := marshal(value, "") // it has come from JSON
	return strings.TrimSpace(string(text))
}
