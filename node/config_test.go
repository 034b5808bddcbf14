package node

import (
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
	"github.com/sojourn-engine/sojourn/process"
)

const everyKey = `
name: clinic
listen: [/ip4/127.0.0.1/tcp/4101]
api: 127.0.0.1:4201
announce: [/dns4/clinic.example/tcp/4101]
mdns: false
anchor: true
relay: false
courier: true
context: {site: north, price: 12}
users: [dana]
peers: [/ip4/127.0.0.1/tcp/4102/p2p/12D3KooWEYW5yKwiPJkaigPSdYN7moLoA8NFSzoUDMFFaQ4sqbyG]
retention: 2d
limits: {definitionBytes: 1, steps: 2, nesting: 3, valueBytes: 4, agentBytes: 5, branches: 6, expressionCost: 7, agents: 8, storeBytes: 9000000000, courierBytes: 10}
services:
  room:
    http: {do: "http://127.0.0.1:9000/a", undo: "http://127.0.0.1:9000/b", confirm: "http://127.0.0.1:9000/c"}
    timeout: 30s
    allow: [laptop]
    concurrency: 2
    conflicts: {key: "${input.room}", mode: add, group: rooms}
  bank:
    exec: {prepare: [bank, prepare], commit: [bank, commit], rollback: [bank, rollback]}
    volatile: true
  date: {exec: {do: date}, readonly: true, conflicts: {}}
`

func TestEveryKeyIsRead(t *testing.T) {
	config, err := ParseConfig([]byte(everyKey))
	require.NoError(t, err)
	p, err := newProfile(config)
	require.NoError(t, err)
	require.Equal(t, map[string]directory.Service{
		"room": {Undo: true, Confirm: true, Allow: []string{"laptop"}, Concurrency: 2, Conflicts: &Conflicts{Key: "${input.room}", Mode: "add", Group: "rooms"}},
		"bank": {Protected: true, Volatile: true},
		"date": {ReadOnly: true, Conflicts: &Conflicts{}},
	}, p.forEngine(nil).Services)
	require.Equal(t, 30*time.Second, p.offers["room"].timeout)
	require.Equal(t, 5*time.Minute, p.offers["date"].timeout)

	config.Services = nil
	require.Equal(t, Config{
		Name: "clinic", Listen: []string{"/ip4/127.0.0.1/tcp/4101"}, API: "127.0.0.1:4201", Anchor: true,
		Announce: []string{"/dns4/clinic.example/tcp/4101"}, Relay: new(false), Courier: true,
		Context: map[string]any{"site": "north", "price": int64(12)}, Users: []string{"dana"}, Retention: 48 * time.Hour,
		Peers: []string{"/ip4/127.0.0.1/tcp/4102/p2p/12D3KooWEYW5yKwiPJkaigPSdYN7moLoA8NFSzoUDMFFaQ4sqbyG"},
		Limits: Limits{
			Limits: process.Limits{DefinitionBytes: 1, Steps: 2, Nesting: 3, ValueBytes: 4, AgentBytes: 5, Branches: 6, ExpressionCost: 7},
			Agents: 8, StoreBytes: 9_000_000_000, CourierBytes: 10,
		},
	}, config)
}

var mistakes = map[string]string{
	"name: a\nlisen: []":      `2:1: unknown key "lisen"; did you mean "listen"?`,
	"- name":                  "1:1: expected a map",
	"listen: [127.0.0.1:80]":  "1:10: ",
	"api: 0.0.0.0:80":         "1:6: the api address \"0.0.0.0:80\" must be a loopback",
	"api: ':80'":              "must be a loopback",
	"mdns: maybe":             "expected true or false",
	"announce: clinic:4101":   "must begin with /",
	"peers: [laptop]":         `1:9: "laptop" is not a peer id`,
	"users: ['']":             "1:9: the name of a user",
	"context: [a]":            "expected a map",
	"retention: 0s":           "retention must be longer than zero",
	"limits: {steps: 0}":      "1:17: steps must be a whole number from 1",
	"limits: {storeBytes: 9}": "storeBytes must be a whole number from 1048576",
	"services: {s: }":         `1:12: the service "s": it needs exactly one of http and exec`,

	"services: {s: {exec: {do: a}, http: {do: 'http://h'}}}":  "exactly one of http and exec",
	"services: {s: {exec: {undo: a}}}":                        "it needs do",
	"services: {s: {exec: {od: a}}}":                          `unknown key "od"`,
	"services: {s: {exec: {do: []}}}":                         "names no program",
	"services: {s: {exec: {do: label print}}}":                "write it as a list",
	"services: {s: {http: {do: localhost/x}}}":                "1:27: the URL",
	"services: {s: {exec: {prepare: a, commit: b}}}":          "come together",
	"services: {s: {exec: {do: a, undo: b}, readonly: true}}": "a readonly service has no undo",
	"services: {s: {exec: {do: a}, volatile: true}}":          "only a service with prepare",
	"services: {s: {exec: {do: a}, allow: []}}":               "allow names no peer",

	"services: {s: {exec: {do: a}, conflicts: }}":                  "1:31: conflicts is empty",
	"services: {s: {exec: {do: a}, conflicts: account}}":           "1:42: conflicts: expected a map",
	"services: {s: {exec: {do: a}, conflicts: {keys: k}}}":         `1:43: unknown key "keys"; did you mean "key"?`,
	"services: {s: {exec: {do: a}, conflicts: {key: '${acct}'}}}":  "1:48: the key of its conflicts: it can read only input",
	"services: {s: {exec: {do: a}, conflicts: {key: '${input.'}}}": "1:48: the key of its conflicts: ",
	"services: {s: {exec: {do: a}, conflicts: {mode: Writes}}}":    `1:49: the mode "Writes" would let its calls commute`,
}

func TestEachMistakeIsReportedOnceWithItsPlace(t *testing.T) {
	for text, want := range mistakes {
		_, err := ParseConfig([]byte(text))
		var problems process.Problems
		require.ErrorAs(t, err, &problems, text)
		require.Len(t, problems, 1, text)
		require.Contains(t, problems[0].String(), want, text)
	}
}

func TestListening(t *testing.T) {
	config, err := LoadConfig(t.TempDir())
	require.NoError(t, err)
	require.True(t, config.MDNS)
	choices := listenChoices(config.Listen, "an id")
	require.Equal(t, choices, listenChoices(nil, "an id"), "the default port is the same on every start")
	require.NotEqual(t, choices[0], listenChoices(nil, "another")[0])
	require.Equal(t, []string{"/ip4/0.0.0.0/tcp/0", "/ip4/0.0.0.0/udp/0/quic-v1"}, choices[len(choices)-1])
	for _, addr := range choices[0] {
		require.NoError(t, p2p.CheckAddr(addr))
	}

	config, err = ParseConfig([]byte("listen: []"))
	require.NoError(t, err)
	require.Equal(t, [][]string{{}}, listenChoices(config.Listen, "an id"))
}

// Whatever the reader accepts, Open accepts too.
func FuzzConfig(f *testing.F) {
	f.Add([]byte(everyKey))
	for text := range mistakes {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		config, err := ParseConfig(text)
		if err != nil {
			require.ErrorAs(t, err, new(process.Problems))
			return
		}
		config.Home, config.Log = "home", hclog.NewNullLogger()
		require.NoError(t, config.check())
		_, err = newProfile(config)
		require.NoError(t, err)
	})
}
