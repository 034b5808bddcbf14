package main

import (
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
)

func choreographyPath(name string) string { return "/choreographies/" + segment(name) }

func instancesCommand() *cobra.Command {
	var at, state string
	cmd := withJSON(&cobra.Command{
		Use:   "instances [CHOREOGRAPHY] [INSTANCE]",
		Short: "List the choreographies that this peer monitors, their instances, or one's messages",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case at != "" && len(args) != 2:
				return usagef("--at needs an instance")
			case state != "" && len(args) != 1:
				return usagef("--state needs a choreography, and no instance")
			case len(args) == 0:
				return listChoreographies(cmd)
			case len(args) == 1:
				return listInstances(cmd, args[0], state)
			}
			return showInstance(cmd, args[0], args[1], at)
		},
	})
	cmd.Flags().StringVar(&at, "at", "", "show the instance as it stood at this `time`, such as 2026-12-20T10:00:00Z")
	cmd.Flags().StringVar(&state, "state", "", "list only those in this state: "+strings.Join(monitor.States, ", "))
	return cmd
}

func listChoreographies(cmd *cobra.Command) error {
	var list []monitor.Overview
	if err := callPeer(cmd, http.MethodGet, "/choreographies", nil, &list); err != nil {
		return err
	}
	return present(cmd, list, func(w io.Writer) {
		rows := [][]string{{"CHOREOGRAPHY", "PENDING", "LOST", "WAITING FOR"}}
		for _, c := range list {
			rows = append(rows, []string{c.Name, strconv.Itoa(c.Pending), strconv.Itoa(c.Lost), strings.Join(c.WaitingFor, ", ")})
		}
		printTable(w, "", rows)
	})
}

func listInstances(cmd *cobra.Command, name, state string) error {
	client, err := connect(cmd)
	if err != nil {
		return err
	}
	defer client.Close()
	list, err := localapi.All[monitor.Summary](cmd.Context(), client, choreographyPath(name)+"/instances?limit=500&state="+url.QueryEscape(state))
	if err != nil {
		return err
	}
	return present(cmd, list, func(w io.Writer) {
		rows := [][]string{{"INSTANCE", "STATE", "MESSAGES", "LOST", "OFFENDERS"}}
		for _, s := range list {
			rows = append(rows, []string{s.Instance, s.State, strconv.Itoa(s.Count), strconv.Itoa(s.Lost), strings.Join(s.Offenders, ", ")})
		}
		printTable(w, "", rows)
	})
}

func showInstance(cmd *cobra.Command, name, id, at string) error {
	path := choreographyPath(name) + "/instances/" + segment(id)
	if at != "" {
		path += "?at=" + url.QueryEscape(at)
	}
	var h monitor.History
	if err := callPeer(cmd, http.MethodGet, path, nil, &h); err != nil {
		return err
	}
	return present(cmd, h, func(w io.Writer) {
		printLine(w, "%s  %s", h.Instance, h.State)
		if v := h.Violation; v != nil {
			printLine(w, "  first violation, by %s: %s", cmp.Or(v.Role, "nobody"), v.Message)
		}
		if h.Lost > 0 {
			printLine(w, "  %d messages may have passed without a record", h.Lost)
		}
		var rows [][]string
		for _, m := range h.Messages {
			var note string
			if m.Violation != "" {
				note = "violation"
			} else if m.Late {
				note = "late"
			}
			rows = append(rows, []string{m.Time.Format(time.RFC3339Nano), m.From + " -> " + m.To, m.Operation, cmp.Or(m.Exchange, string(m.Action)), note})
		}
		printTable(w, "  ", rows)
	})
}

func recordsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "records CHOREOGRAPHY [INSTANCE]",
		Short: "Print a monitor's records, as the log that verify reads",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			client, err := connect(cmd)
			if err != nil {
				return err
			}
			defer client.Close()
			path := choreographyPath(args[0]) + "/records?instance=" + url.QueryEscape(strings.Join(args[1:], ""))
			lines := json.NewEncoder(cmd.OutOrStdout())
			for after := ""; ; {
				var page localapi.Page[json.RawMessage]
				if err := client.Do(cmd.Context(), http.MethodGet, path+"&after="+url.QueryEscape(after), nil, &page); err != nil {
					return err
				}
				for _, record := range page.Items {
					if err := lines.Encode(record); err != nil {
						return err
					}
				}
				if after = page.Next; after == "" {
					return nil
				}
			}
		},
	}
}
