package api

import (
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"rsc.io/qr"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/node/internal/web"
	"github.com/sojourn-engine/sojourn/process"
)

// The routes under /v1/console serve the console of the same binary, and change with it.

const (
	// maxItinerary bounds the trail that a page gets, again and again while a process runs.
	maxItinerary = 500
	// maxQueue bounds the letters that are listed for one member. Each is read from disk.
	maxQueue = 20
)

// A course is how a process stands, step by step.
type course struct {
	Status  agent.Status        `json:"status"`
	Earlier int                 `json:"earlier"`           // events that were cut from the start of its trail
	Nodes   map[int]status.Step `json:"nodes"`             // null if the process has never been at this peer
	Awaited []string            `json:"awaited,omitempty"` // the signals that it waits for now
}

func (s *Server) course(_ http.ResponseWriter, r *http.Request) (any, error) {
	shown, err := s.peer.Status(r.Context(), r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	answer := course{Status: shown, Earlier: max(0, len(shown.Trail)-maxItinerary), Awaited: status.Awaited(shown)}
	answer.Status.Trail = shown.Trail[answer.Earlier:]
	err = s.peer.Inspect(r.Context(), func(c *engine.Engine) error {
		// This peer may not know the process, whose home has then told the status.
		if v, err := c.View(shown.ID); err == nil {
			answer.Nodes = v.Steps()
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return answer, nil
}

// A drawing is a definition as the console shows it, or what is wrong with it.
type drawing struct {
	Name        string             `json:"name,omitempty"`
	Description string             `json:"description,omitempty"`
	Data        any                `json:"data,omitempty"`
	YAML        string             `json:"yaml,omitempty"`
	Picture     *web.Picture       `json:"picture,omitempty"`
	Errors      []localapi.Problem `json:"errors,omitempty"`
	Warnings    []localapi.Problem `json:"warnings,omitempty"`
}

func draw(g *graph.Graph, r *http.Request) (any, error) {
	def := g.Definition
	d := drawing{Name: def.Name, Description: def.Description, Picture: new(web.Draw(g)), Warnings: placed(g.Warnings)}
	data, err := localapi.Values(def.Data)
	if d.Data = data; err == nil && r.URL.Query().Has("yaml") {
		var text []byte
		text, err = dpdl.Write(def, dpdl.YAML)
		d.YAML = string(text)
	}
	return d, err
}

func (s *Server) drawProcess(_ http.ResponseWriter, r *http.Request) (any, error) {
	var g *graph.Graph
	err := s.peer.Inspect(r.Context(), func(c *engine.Engine) error {
		v, err := c.View(r.PathValue("id"))
		g = v.Graph
		return err
	})
	if err != nil {
		return nil, err
	}
	return draw(g, r)
}

// inputOfProcess answers with no input where this peer does not know it.
func (s *Server) inputOfProcess(_ http.ResponseWriter, r *http.Request) (any, error) {
	var answer struct {
		Input json.RawMessage `json:"input,omitempty"`
	}
	err := s.peer.Inspect(r.Context(), func(c *engine.Engine) error {
		input, err := c.Input(r.PathValue("id"))
		if input != nil {
			answer.Input, err = localapi.Values(input)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return answer, nil
}

// preview answers 200 for a wrong definition too: while someone types, that is the usual kind.
func (s *Server) preview(w http.ResponseWriter, r *http.Request) (any, error) {
	var body struct {
		Definition string `json:"definition"`
		Process    string `json:"process"` // one of several in a BPMN or XPDL model
	}
	if err := s.decode(w, r, &body); err != nil {
		return nil, err
	}
	g, err := load.Process(document.File(body.Definition), body.Process, s.config.Limits)
	if problems := process.Problems(nil); errors.As(err, &problems) {
		return drawing{Errors: placed(problems)}, nil
	} else if err != nil {
		return nil, err
	}
	return draw(g, r)
}

// textOfFile decodes a file for the editor, so that it is read as everywhere else.
func (s *Server) textOfFile(w http.ResponseWriter, r *http.Request) (any, error) {
	var body struct {
		File []byte `json:"file"`
	}
	if err := s.decode(w, r, &body); err != nil {
		return nil, err
	}
	text, err := document.Text(body.File, s.config.Limits)
	if err != nil {
		return nil, refuse(localapi.Invalid, "%v", err)
	}
	return map[string]string{"text": text}, nil
}

func placed(problems process.Problems) (list []localapi.Problem) {
	for _, p := range problems {
		list = append(list, localapi.Problem{Line: p.Line, Column: p.Col, Message: p.Message})
	}
	return list
}

func (s *Server) queues(_ http.ResponseWriter, r *http.Request) (any, error) {
	var queues map[string][]engine.Queued
	err := s.peer.Inspect(r.Context(), func(c *engine.Engine) error {
		queues = c.Queues(maxQueue)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return queues, nil
}

// drawQR answers with the rows of an invitation's QR code, in which "#" is black.
func (s *Server) drawQR(w http.ResponseWriter, r *http.Request) (any, error) {
	var body localapi.Invitation
	if err := s.decode(w, r, &body); err != nil {
		return nil, err
	}
	code, err := qr.Encode(strings.ToUpper(body.Code), qr.L) // capitals take less room
	if err != nil {
		return nil, refuse(localapi.Invalid, "code: %v", err)
	}
	rows := make([]string, code.Size)
	for y := range rows {
		row := []byte(strings.Repeat(".", code.Size))
		for x := range row {
			if code.Black(x, y) {
				row[x] = '#'
			}
		}
		rows[y] = string(row)
	}
	return map[string][]string{"rows": rows}, nil
}
