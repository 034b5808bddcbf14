package world

import (
	"fmt"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// A Setup is everything about a run but its seed. A run does not change it.
//
// Its fields, and those of its parts, are the keys of a scenario file. Package
// scenario explains their tags.
type Setup struct {
	Peers []Peer `sim:"required"`
	// Links lists the pairs that can talk. Without any, all can.
	Links     []Link
	Network   Conditions   // of a link that has none of its own
	Processes []Submission `sim:"required"`
	Rules     []Rule       // the first that fits a call decides it
	Actions   []Action
	Chances   Chances
	Looks     int // how often an observer reads all that a peer shows
	Traffic   *Traffic

	// Calm is when random faults stop and unfinished ones are healed. Faults
	// that are Forever stay.
	Calm time.Duration
	// Budget is how long after Calm every process must have ended; default 24 h.
	Budget time.Duration
	// Linger is how long the run goes on at least, so that faults can strike after
	// every process has ended.
	Linger time.Duration
	// Thrifty leaves a peer away past Calm if no process needs it. Named lists
	// those that are needed whatever happens.
	Thrifty bool
	Named   []string `sim:"peer"`
	// Attended has a person see to whatever waits for one: they answer
	// questions, send the signals that are awaited, and resolve faults. After
	// a peer is lost for good, they abandon or cancel what still waits for it.
	Attended  bool
	MaxEvents int // after which a run counts as endless; default 20,000,000
	Limits    process.Limits
	// Unisolated keeps the services' conflicts from their peers, to show what
	// happens without them.
	Unisolated bool
}

// Title names a submission for people.
func (s *Setup) Title(i int) string {
	name := s.Processes[i].Graph.Definition.Name
	if len(s.Processes) > 1 {
		return fmt.Sprintf("[%d] %s", i, name)
	}
	return name
}

// A Peer is a device. Its name is its id.
type Peer struct {
	Name         string `sim:"required"`
	Anchor       bool
	Courier      bool
	CourierBytes int
	Context      map[string]any
	Users        []string
	// Paired lists earlier peers that it admits from the start, and that admit it.
	// If no peer has any, each is paired with all that it has a link to.
	Paired   []string `sim:"peer"`
	Services map[string]Service
	Skew     time.Duration `sim:"signed"` // of its wall clock
	// NoBattery makes its wall clock start in 1970 at every boot.
	NoBattery bool
	// Outdated makes it begin with a release that lacks a feature, which every process
	// needs that begins on a peer that has it.
	Outdated  bool
	MaxAgents int
	Cache     int `sim:"signed"` // as in engine.Config; negative for none
}

// A Service is one instance of a class. It honours idempotency keys.
type Service struct {
	directory.Service
	Timeout time.Duration // for one call; default 30 s
	// Careless makes it carry out a do that arrives after its undo.
	Careless bool
	// Strict makes it answer with a conflict while it works on a call with the same key.
	Strict bool
}

// A Link joins two peers.
type Link struct {
	A, B string `sim:"required"`
	*Conditions
}

// Conditions say how a link treats frames. Loss, Repeat and Jitter, which
// reorders, end at Calm.
type Conditions struct {
	Delay, Jitter time.Duration
	Loss, Repeat  float64
	Bandwidth     int // bytes a second; zero for no limit
}

// A Submission is a process that a client hands to a peer, again and again
// under one key until that is acknowledged.
type Submission struct {
	Peer   string       `sim:"peer,required"`
	Graph  *graph.Graph `sim:"-"`
	Input  map[string]any
	At     time.Duration
	Traced bool // it has a trace context, which each of its calls must carry
}

// A Behaviour is what a service does with one call.
type Behaviour string

// The behaviours.
const (
	Succeed     Behaviour = "succeed"
	Refuse      Behaviour = "refuse"
	Unavailable Behaviour = "unavailable" // does nothing, and says so vaguely
	Unreachable Behaviour = "unreachable" // the call provably never arrives
	Hang        Behaviour = "hang"        // does nothing, and never answers
	LoseReply   Behaviour = "lose-reply"  // acts, and the answer is lost
	Redirect    Behaviour = "redirect"    // acts, and answers with what is neither yes nor no
)

// Behaviours lists them all.
var Behaviours = []Behaviour{Succeed, Refuse, Unavailable, Unreachable, Hang, LoseReply, Redirect}

// A Rule scripts services. Empty fields fit every call, except that an empty
// Verb fits only do and prepare.
type Rule struct {
	Peer    string `sim:"peer"`
	Service string `sim:"service"`
	Step    string `sim:"step"`
	Verb    journal.Verb
	Input   map[string]any // values that the input must have
	// Times limits the rule to the first calls with one process, step and
	// input. Zero is always.
	Times int

	Does   Behaviour     // default Succeed
	After  time.Duration // before it acts and answers; may be past its Timeout
	Output any           // default: a small number that depends on the step and input
	Reason string
}

// Chances are the odds of faults that nobody has scripted, until Calm.
type Chances struct {
	Crash float64 // at each write, just before or just after it is durable
	// At each call:
	Refuse, RefuseUndo, Unavailable, Unreachable, Hang, LoseReply, Late, Redirect float64
}

// An ActionKind is something that happens to the world, or that a person does.
type ActionKind string

// The kinds of action. Those down to FullDisk last for a time.
const (
	Crash     ActionKind = "crash"     // the daemon is killed
	Reboot    ActionKind = "reboot"    // the machine loses power
	Sleep     ActionKind = "sleep"     // the device is suspended
	Partition ActionKind = "partition" // from Others, or from all
	Mute      ActionKind = "mute"      // one way: what it sends to Others is lost
	Flap      ActionKind = "flap"      // a partition that comes and goes every By
	Move      ActionKind = "move"      // only Others are in its range
	Drain     ActionKind = "drain"     // it takes no new work, and hands on what it has
	FullDisk  ActionKind = "full-disk"

	JumpClock   ActionKind = "jump-clock" // by By; to the true time if that is zero
	Upgrade     ActionKind = "upgrade"    // restarts an Outdated peer with the newer release
	Backup      ActionKind = "backup"
	Restore     ActionKind = "restore"      // restarts it from its last backup or archive
	Archive     ActionKind = "archive"      // a backup that is marked, as the daemon's are
	LoseCommits ActionKind = "lose-commits" // a restore of which its disk knows

	Admit  ActionKind = "admit"  // Others
	Invite ActionKind = "invite" // makes the code Name, which lasts For
	Join   ActionKind = "join"   // shows the code Name to Others
	Remove ActionKind = "remove" // Others

	Cancel  ActionKind = "cancel"
	Resolve ActionKind = "resolve" // Name is retry, skip or abandon
	Undo    ActionKind = "undo"    // At after the process has completed; Name may be cascade
	Signal  ActionKind = "signal"  // Name, with Values
	Answer  ActionKind = "answer"  // the step Name with Values, once it is asked
	GiveUp  ActionKind = "give-up" // the step Name, once it is asked again
	Login   ActionKind = "login"   // the user Name
	Logout  ActionKind = "logout"
	Context ActionKind = "context" // sets Values
)

// ActionKinds lists them all.
var ActionKinds = []ActionKind{
	Crash, Reboot, Sleep, Partition, Mute, Flap, Move, Drain, FullDisk, JumpClock, Backup, Restore,
	Archive, LoseCommits, Upgrade, Admit, Invite, Join, Remove,
	Cancel, Resolve, Undo, Signal, Answer, GiveUp, Login, Logout, Context,
}

// IsRequest reports whether an action of this kind is about a process, not a peer.
func (k ActionKind) IsRequest() bool {
	return k == Cancel || k == Resolve || k == Undo || k == Signal || k == Answer || k == GiveUp
}

// An Action happens once.
type Action struct {
	Kind ActionKind `sim:"required"`
	// It happens At after the start or, if there is one, after its Trigger.
	At      time.Duration
	Trigger *Trigger
	// Peer is whom it happens to. By default that is the peer of the trigger,
	// or for a request about a process its home.
	Peer    string        `sim:"peer"`
	Others  []string      `sim:"peer"`
	For     time.Duration // zero is until Calm, or for a crash one second
	Forever bool
	By      time.Duration `sim:"signed"`
	Process int           `sim:"process"` // in Setup.Processes
	Name    string
	Values  map[string]any
}

// A Trigger is a moment in a run: a call, or a write.
type Trigger struct {
	Step string       `sim:"step"`
	Verb journal.Verb // default: do or prepare
	Here bool         // only a call that the action's peer makes counts
	// Answered waits for the service's answer to reach the peer. Otherwise the
	// moment is when the call is made.
	Answered bool

	// Write, instead, counts the writes of the action's peer from the first
	// submission on. The moment is just before that write is durable, or with
	// Answered just after.
	Write int
}
