package node

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
)

const (
	// probeTime allows a handshake over a poor radio, and is short for a person.
	probeTime = 4 * time.Second
	// maxNamed bounds the members, and the queued messages, that a finding lists.
	maxNamed = 10
)

func (n served) contacts(ctx context.Context) ([]network.Contact, error) {
	return query(ctx, n.Node, func(c *engine.Engine) ([]network.Contact, error) { return c.Network().Contacts(), nil })
}

func labelOf(c network.Contact) string { return cmp.Or(c.Name, c.ID) }

var suspended = problem("suspended", "have its program resume it, or POST /v1/self/resume", "this peer is suspended, and so off the network")

// DiagnoseSelf checks the whole store, and says who is out of reach.
func (n served) DiagnoseSelf(ctx context.Context) ([]Finding, error) {
	findings := checkStore(ctx, n.db, n.ID(), n.config.Limits)
	cause, err := n.Unwritable(ctx)
	if err != nil {
		return nil, err
	} else if cause != nil {
		findings = append(findings, problem("store-unwritable", "make room, or mend the disk; work then resumes by itself", "writes are failing: %v", cause))
	}
	contacts, err := n.contacts(ctx)
	contacts = slices.DeleteFunc(contacts, func(c network.Contact) bool { return !c.Member })
	var absent []string
	for _, c := range contacts {
		if !c.Connected {
			absent = append(absent, labelOf(c))
		}
	}
	switch slices.Sort(absent); {
	case !n.connected.Load():
		return append(findings, suspended), err
	case len(absent) > maxNamed:
		absent = append(absent[:maxNamed], fmt.Sprintf("and %d more", len(absent)-maxNamed))
	case len(absent) == 0:
		return append(findings, sound("members", "no member is out of reach (it has %d)", len(contacts))), err
	}
	return append(findings, warning("members", `"sojourn doctor PEER" finds out why`, "out of reach: %s", strings.Join(absent, ", "))), err
}

// DiagnosePeer says whether the peer with that name or id is in reach, and if not, why.
func (n served) DiagnosePeer(ctx context.Context, peer string) ([]Finding, error) {
	contacts, err := n.contacts(ctx)
	if err != nil {
		return nil, err
	}
	var names []string
	var named []network.Contact
	for _, c := range contacts {
		if names = append(names, c.Name); c.ID == peer || c.Name == peer {
			named = append(named, c)
		}
	}
	// A device that was removed may have joined again under its old name.
	if members := slices.DeleteFunc(slices.Clone(named), func(c network.Contact) bool { return !c.Member }); len(members) > 1 {
		return nil, refusal{ErrInvalid, fmt.Errorf("%d members are named %q: give one of the ids that \"sojourn peers\" lists", len(members), peer)}
	} else if len(members) == 1 {
		return n.diagnoseMember(ctx, members[0])
	}
	advice := `run "sojourn invite" here and "sojourn join" there, or list it under peers in peer.yaml`
	switch near := typo.Nearest(peer, names); {
	case slices.ContainsFunc(named, func(c network.Contact) bool { return c.Self }):
		return []Finding{sound("in-reach", "%s is this peer", peer)}, nil
	case len(named) > 0 && named[0].Removed:
		return []Finding{problem("removed", "a removal is for good: invite the device again, from a new home folder", "%s has been removed", peer)}, nil
	case len(named) == 0 && near != "":
		advice = fmt.Sprintf("did you mean %q? If not, %s", near, advice)
	}
	return []Finding{problem("not-a-member", advice, "%s is not a member", peer)}, nil
}

func (n served) diagnoseMember(ctx context.Context, member network.Contact) (findings []Finding, _ error) {
	name := labelOf(member)
	switch how, via := n.host().Route(member.ID); {
	case !n.connected.Load():
		findings = []Finding{suspended}
	case member.Connected && via != "":
		findings = []Finding{sound("in-reach", "%s is in reach through the relay %s", name, via)}
	case member.Connected && how != "":
		findings = []Finding{sound("in-reach", "%s is in reach by %s", name, how)}
	case member.Ignored != "":
		findings = []Finding{problem("protocol", adviceOnReleases, "%s is connected, but %s", name, member.Ignored)}
	case how != "":
		findings = []Finding{problem("silent", `if that lasts, run "sojourn doctor" there: its store may be full`, "%s is connected by %s, but has sent nothing", name, how)}
	default:
		findings = n.probe(ctx, member)
	}
	queue, err := query(ctx, n.Node, func(c *engine.Engine) ([]engine.Queued, error) { return c.Queues(maxNamed)[member.ID], nil })
	return append(findings, describeQueue(member, queue)), err
}

const adviceOnReleases = `run the same release on both; "sojourn version" shows it`

func (n served) probe(ctx context.Context, member network.Contact) (findings []Finding) {
	ctx, cancel := context.WithTimeout(ctx, probeTime)
	defer cancel()
	name, probes := labelOf(member), n.host().Probe(ctx, member.ID)
	if len(probes) == 0 {
		return []Finding{problem("no-address", `list one of the addresses that it logs at its start under peers in peer.yaml, and run "sojourn reload"; or give it one of this peer's`,
			"no address of %s is known, and it has not dialled this peer", name)}
	}
	// Where the member itself has answered, its other addresses are beside the point.
	if at := slices.IndexFunc(probes, func(p p2p.Probe) bool { return p.Verdict.Found() }); at >= 0 {
		probes = probes[at : at+1]
	}
	byVerdict := map[p2p.Probe][]string{}
	for _, p := range probes {
		alike := p2p.Probe{Verdict: p.Verdict, Detail: p.Detail}
		byVerdict[alike] = append(byVerdict[alike], p.Addr)
	}
	for _, p := range slices.SortedFunc(maps.Keys(byVerdict), func(a, b p2p.Probe) int { return cmp.Compare(byVerdict[a][0], byVerdict[b][0]) }) {
		p.Addr = strings.Join(byVerdict[p], ", ")
		findings = append(findings, n.explain(name, p))
	}
	return findings
}

func (n served) explain(name string, p p2p.Probe) Finding {
	const moved = "if it has moved, list its new address under peers in peer.yaml"
	switch code := string(p.Verdict); p.Verdict {
	case p2p.Refused:
		return problem(code, "the device is on, so start its peer; "+moved, "nothing listens on %s", p.Addr)
	case p2p.TimedOut:
		return problem(code, "check that the device is on, that its peer runs, and that no firewall drops the port; behind NAT it needs a relay", "no answer from %s in %v", p.Addr, probeTime)
	case p2p.NotAPeer:
		return problem(code, "check the port; "+moved, "what listens on %s is not a peer (%.200s)", p.Addr, p.Detail)
	case p2p.WrongIdentity:
		return problem(code, "if "+name+" has a new home folder, remove it and invite it again; "+moved, "another peer, %s, answers on %s", p.Detail, p.Addr)
	case p2p.NotAdmitted:
		return problem(code, "have it list "+n.ID()+` under peers in its peer.yaml, or run "sojourn invite" there and "sojourn join" here; a peer that was removed needs a new home folder`,
			"%s answers on %s, but does not admit this peer", name, p.Addr)
	case p2p.OtherProtocol:
		return problem(code, adviceOnReleases, "%s answers on %s, but %s", name, p.Addr, p.Detail)
	case p2p.Answers:
		return warning(code, "ask again in a moment; if the link does not come, see the logs of both", "%s answers on %s, and is being dialled now", name, p.Addr)
	default:
		return problem(code, "check this device's network; "+moved, "there is no way to %s: %s", p.Addr, p.Detail)
	}
}

func describeQueue(member network.Contact, first []engine.Queued) Finding {
	name := labelOf(member)
	if member.Queued == 0 {
		return sound("queued", "nothing is queued for %s", name)
	}
	text := fmt.Sprintf("messages queued for %s: %d", name, member.Queued)
	for _, l := range first {
		text += fmt.Sprintf("\n%s of process %s", l.Kind, l.Process)
		if l.Step != "" {
			text += ", for step " + l.Step
		}
	}
	if member.Connected {
		return sound("queued", "%s", text)
	}
	return warning("queued", `they are on disk, and go when it is in reach; if it is gone for good, "sojourn resolve ID --abandon" frees a process that waits for it`, "%s", text)
}
