package agent

// A Peer is a member of the group, and so a place where an agent may go.
type Peer struct {
	ID        string         `json:"id"`
	Name      string         `json:"name"`
	Self      bool           `json:"self,omitempty"`
	Connected bool           `json:"connected"`
	Services  []string       `json:"services"`
	Anchor    bool           `json:"anchor,omitempty"`
	Relay     bool           `json:"relay,omitempty"`
	Courier   bool           `json:"courier,omitempty"`
	Leaving   bool           `json:"leaving,omitempty"`
	Context   map[string]any `json:"context,omitempty"`
	Users     []string       `json:"users,omitempty"`
	Addrs     []string       `json:"addrs,omitempty"`
	Features  []string       `json:"features,omitempty"` // what its release can do that the first could not
	Queued    int            `json:"queued"`             // letters that it has yet to acknowledge
	Carried   int            `json:"carried,omitempty"`  // bytes of others' parcels that this peer holds for it

	// These say how a connected peer is reached.
	Link string `json:"link,omitempty"` // tcp, quic or relay
	Via  string `json:"via,omitempty"`  // the id of that relay
}

// A Tie is something that keeps a leaving peer from being free to go.
type Tie struct {
	Process string `json:"process,omitempty"`
	Step    string `json:"step,omitempty"`
	Reason  string `json:"reason"`
	// Passing says that it is likely to end by itself within moments.
	Passing bool `json:"passing,omitempty"`
}

// A Finding is the result of one check of a peer's health.
type Finding struct {
	Level   string `json:"level"` // ok, warning or problem
	Code    string `json:"code"`  // for programs; docs/operations.md lists them
	Message string `json:"message"`
	Advice  string `json:"advice,omitempty"` // what to do, unless it is ok
}
