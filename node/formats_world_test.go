package node_test

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
)

// Each folder under testdata/formats has what one format of the store looked like:
// the stores of three peers, and a manifest. TestKeepHomes adds a folder.
const manifestFile = "manifest.json"

// The office submits every process, coordinates and monitors. The shop provides
// the service "sell". The van is a courier.
var keptPeers = []string{"office", "shop", "van"}

// The stores hold these addresses, so the peers must come back at them.
var keptAddresses = map[string]string{"office": "127.0.0.1:19731", "shop": "127.0.0.1:19732", "van": "127.0.0.1:19733"}

const keptModel = `
choreography: purchase
roles: [Buyer, Seller]
do:
  - {interaction: order, from: Buyer, to: Seller, respond: false}
  - {interaction: pay, from: Buyer, to: Seller, respond: false}
`

// A manifest is what was known of the peers as they stopped.
type manifest struct {
	Processes map[string]node.Status `json:"processes"` // by name
	Calls     []keptCall             `json:"calls"`
	Code      string                 `json:"code"` // of an invitation that is open
	// The transaction, and the path of the context under which its participants have registered.
	Transaction string `json:"transaction"`
	Context     string `json:"context"`
}

type keptCall struct {
	Process string `json:"process"`
	Verb    string `json:"verb"`
	Step    string `json:"step"`
	Effect  string `json:"effect"`
	Key     string `json:"key"`
	Trace   string `json:"trace,omitempty"`
	Open    bool   `json:"open,omitempty"`
}

// A world is the three peers and what surrounds them.
type world struct {
	t      *testing.T
	folder string
	// While it is being written, a call hangs or is refused if its input says so.
	writing  bool
	released chan struct{} // ends the hanging, so that a peer stops at once
	peers    map[string]*peer
	sensor   string

	mu    sync.Mutex
	calls []keptCall
}

func newWorld(t *testing.T, writing bool) *world {
	for _, name := range keptPeers {
		claim(t, keptAddresses[name])
	}
	return &world{t: t, folder: t.TempDir(), writing: writing, peers: map[string]*peer{}}
}

// claim waits until an address is free. Its UDP port is the lock against other runs.
func claim(t *testing.T, address string) {
	require.Eventually(t, func() bool {
		lock, err := net.ListenPacket("udp", address)
		if err == nil {
			t.Cleanup(func() { _ = lock.Close() })
		}
		return err == nil
	}, patience, 10*time.Millisecond, "the test needs %s", address)
	probe, err := net.Listen("tcp", address)
	require.NoError(t, err)
	require.NoError(t, probe.Close())
}

func (w *world) path(peer, file string) string { return filepath.Join(w.folder, peer, file) }

// furnish makes a home folder, whose key is no secret, and returns the peer's id.
func (w *world) furnish(name string) string {
	key, err := crypto.UnmarshalEd25519PrivateKey(ed25519.NewKeyFromSeed(fmt.Appendf(nil, "%-32s", "a public test key: "+name)))
	require.NoError(w.t, err)
	encoded, err := crypto.MarshalPrivateKey(key)
	require.NoError(w.t, err)
	require.NoError(w.t, os.MkdirAll(w.path(name, ""), 0o700))
	require.NoError(w.t, os.WriteFile(w.path(name, "identity.key"), encoded, 0o600))
	require.NoError(w.t, os.WriteFile(w.path(name, "purchase.yaml"), []byte(keptModel), 0o600))
	identity, err := p2p.LoadIdentity(w.path(name, "identity.key"))
	require.NoError(w.t, err)
	return identity.ID()
}

// open starts a peer. None lists members: they are in the stores.
func (w *world) open(name string) *peer {
	config := node.Config{Home: w.path(name, ""), Name: name, API: node.NoAPI, Listen: []string{}, Services: map[string]node.Service{}}
	if host, port, err := net.SplitHostPort(keptAddresses[name]); err == nil {
		config.Listen = []string{"/ip4/" + host + "/tcp/" + port}
	}
	compensable := node.Service{Do: w.handler("do"), Undo: w.handler("undo")}
	switch name {
	case "office":
		ordered := compensable
		ordered.Conflicts = &node.Conflicts{Key: "${input.account}"}
		config.Services = map[string]node.Service{
			"file": compensable, "post": ordered, "print": {Do: w.handler("do"), Concurrency: 1},
			"ledger": {Prepare: w.handler("prepare"), Commit: w.handler("commit"), Rollback: w.handler("rollback")},
		}
		config.API, config.Users, config.Coordinator = "", []string{"dana"}, &node.Coordinator{Listen: "127.0.0.1:0"}
		// A monitor goes by the date, which no test can set.
		config.Monitors = map[string]node.Monitor{"purchase": {Model: "purchase.yaml", Window: time.Millisecond, Retention: 100 * 365 * 24 * time.Hour}}
		config.Sensors = map[string]node.Sensor{"seller": w.newSensor()}
	case "shop":
		config.Services["sell"] = compensable
	case "van":
		config.Courier, config.Relay = true, new(false)
	}
	w.peers[name] = open(w.t, config)
	return w.peers[name]
}

func (w *world) handler(verb string) node.Handler {
	return node.Func(func(ctx context.Context, input values) (values, error) {
		call := node.CallOf(ctx)
		hangs := w.writing && input["hangs"] == verb
		w.mu.Lock()
		w.calls = append(w.calls, keptCall{call.Process, verb, call.Step, call.Effect, call.Key, call.TraceParent, hangs})
		w.mu.Unlock()
		if hangs {
			select {
			case <-ctx.Done():
			case <-w.released:
			}
		}
		if w.writing && input["refuses"] == verb {
			return nil, errors.New("not today")
		}
		return input, ctx.Err()
	})
}

func (w *world) callsOf(id string) []keptCall {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(w.calls), func(c keptCall) bool { return c.Process != id })
}

func (w *world) newSensor() node.Sensor {
	seller := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusAccepted) }))
	w.t.Cleanup(seller.Close)
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(w.t, err)
	require.NoError(w.t, probe.Close())
	w.sensor = probe.Addr().String()
	return node.Sensor{
		Listen: w.sensor, Service: seller.URL, Choreography: "purchase", Instance: "${path[0]}", From: "Buyer", To: "Seller", Operation: "${path[1]}",
	}
}

// post sends a request as a partner, and returns the answer.
func (w *world) post(url, key string, body values) (answer values) {
	text, err := json.Marshal(body)
	require.NoError(w.t, err)
	request, err := http.NewRequestWithContext(w.t.Context(), http.MethodPost, url, bytes.NewReader(text))
	require.NoError(w.t, err)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer a-public-test-key-of-"+key)
	response, err := http.DefaultClient.Do(request)
	require.NoError(w.t, err)
	defer response.Body.Close()
	_ = json.NewDecoder(response.Body).Decode(&answer)
	require.Less(w.t, response.StatusCode, 300, "%s: %v", url, answer)
	return answer
}

// tell has the buyer send a message, and returns the instance once the monitor has that many.
func (w *world) tell(instance, operation string, count int) (state string) {
	w.post("http://"+w.sensor+"/"+instance+"/"+operation, "buyer", values{"lamps": 2})
	client, err := localapi.NewClient(w.path("office", ""))
	require.NoError(w.t, err)
	defer client.Close()
	var view struct {
		State string
		Count int
	}
	eventually(w.t, func() bool {
		return client.Do(w.t.Context(), http.MethodGet, "/choreographies/purchase/instances/"+instance, nil, &view) == nil && view.Count == count
	})
	return view.State
}

func (p *peer) member(name string) node.Peer {
	peers, _ := p.Peers(p.ctx)
	if at := slices.IndexFunc(peers, func(m node.Peer) bool { return m.Name == name }); at >= 0 {
		return peers[at]
	}
	return node.Peer{}
}
