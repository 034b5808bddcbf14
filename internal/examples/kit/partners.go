package kit

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
)

// Partners are services that call each other, with no process to lead them.
type Partners interface {
	http.Handler
	// Play has them do their business, and tells how it went.
	Play(ctx context.Context, out io.Writer) error
}

// Addresses holds the address that is used for each one in the peer files.
type Addresses map[string]string

var written = regexp.MustCompile(`127\.0\.0\.1:90\d\d`)

// In returns a text with the addresses that are used.
func (a Addresses) In(text string) string {
	return written.ReplaceAllStringFunc(text, func(address string) string { return a[address] })
}

// URL returns the URL of what the peer files put on a port.
func (a Addresses) URL(port int) string { return a.In(fmt.Sprint("http://127.0.0.1:", port)) }

// Place finds a free address for each listener in the peer files.
func (e Example) Place(services string, free func() (string, error)) (Addresses, error) {
	names, err := e.Peers()
	if err != nil {
		return nil, err
	}
	at := Addresses{writtenAddress: services}
	taken := map[string]bool{}
	for _, name := range names {
		text, err := fs.ReadFile(e.Files, "peers/"+name+".yaml")
		if err != nil {
			return nil, err
		}
		for _, address := range written.FindAllString(string(text), -1) {
			for at[address] == "" {
				found, err := free()
				if err != nil {
					return nil, err
				}
				if !taken[found] {
					at[address], taken[found] = found, true
				}
			}
		}
	}
	return at, nil
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// CopyModel puts the example's choreography, if it has one, in a home folder.
func (e Example) CopyModel(home string) error {
	if e.Partners == nil {
		return nil
	}
	model, err := fs.ReadFile(e.Files, "model.yaml")
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(home, "model.yaml"), model, 0o600)
}

// Post sends a JSON object, with headers given in pairs, and returns the answer if there is one.
func Post(ctx context.Context, url string, body Output, headers ...string) (answer Input, _ error) {
	encoded, _ := json.Marshal(body) // texts and numbers
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(encoded))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(io.LimitReader(response.Body, maxBody))
	switch {
	case err != nil || response.StatusCode == http.StatusAccepted:
		return nil, err
	case response.StatusCode != http.StatusOK:
		return nil, fmt.Errorf("%s answered %s: %s", url, response.Status, text)
	}
	err = json.Unmarshal(text, &answer)
	return answer, err
}

// Handle serves a function of a JSON object. Without an output it answers 202.
func Handle(serve func(*http.Request, Input) (Output, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var in Input
		if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBody)).Decode(&in); err != nil {
			http.Error(w, "the body must be a JSON object: "+err.Error(), http.StatusBadRequest)
			return
		}
		switch out, err := serve(r, in); {
		case err != nil:
			http.Error(w, err.Error(), http.StatusInternalServerError)
		case out == nil:
			w.WriteHeader(http.StatusAccepted)
		default:
			w.Header().Set("Content-Type", "application/json")
			_ = json.NewEncoder(w).Encode(out) // the caller may have gone
		}
	}
}
